import type { Credential } from '@noetl/runner';
import { readFields } from '../sql/credential-fields';

const SPELLINGS = {
  keyId: ['access_key_id', 'key_id', 'aws_access_key_id'],
  secret: ['secret_access_key', 'secret_key', 'aws_secret_access_key'],
  sessionToken: ['session_token', 'aws_session_token'],
  region: ['region'],
  endpoint: ['endpoint', 'endpoint_url'],
  urlStyle: ['url_style'],
};

export function accessFields(
  credential: Credential | undefined,
): Partial<Record<keyof typeof SPELLINGS, string>> {
  return readFields(credential?.data ?? {}, SPELLINGS);
}

export function hasAccessKey(credential: Credential | undefined): boolean {
  return accessFields(credential).keyId !== undefined;
}
