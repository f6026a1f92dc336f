import { ToolError, type Auth, type Credential } from '@noetl/runner';
import { isMap, stringifyJson } from '@noetl/template';

const AWS_TYPE = /^(?:aws|s3)|hmac$/;
const GOOGLE_TYPE = /^(?:google|gcp|gcs)|service_account$/;

/** What the cloud SDKs look for in the environment. */
export interface CloudAccess {
  /** Null removes a variable. */
  readonly variables: Readonly<Record<string, string | null>>;
  /** The content of the file for `GOOGLE_APPLICATION_CREDENTIALS`. */
  readonly googleKey?: string;
}

/** Credentials of other types export nothing: templates read them, as `auth.<alias>.<field>`. */
export function cloudAccess({ credential, aliases }: Auth): CloudAccess | undefined {
  const credentials = credential ? [credential] : Object.values(aliases);
  const aws = credentials.find(isAws);
  const google = credentials.find((candidate) => !isAws(candidate) && GOOGLE_TYPE.test(candidate.type));
  if (!aws && !google) return undefined;
  return { variables: aws ? awsVariables(aws) : {}, googleKey: google && googleKey(google) };
}

function isAws(credential: Credential): boolean {
  return AWS_TYPE.test(credential.type) || (credential.type === 'gcs' && 'key_id' in credential.data);
}

function awsVariables({ name, data }: Credential): CloudAccess['variables'] {
  const field = (...keys: string[]): string | undefined =>
    keys.map((key) => data[key]).find((value): value is string => typeof value === 'string' && value !== '');
  const keyId = field('access_key_id', 'key_id', 'aws_access_key_id');
  const secret = field('secret_access_key', 'secret_key', 'aws_secret_access_key');
  if (!keyId || !secret) {
    throw new ToolError(`The credential "${name}" needs access_key_id and secret_access_key`, {
      kind: 'auth',
    });
  }
  const region = field('region');
  const endpoint = field('endpoint');
  return {
    AWS_ACCESS_KEY_ID: keyId,
    AWS_SECRET_ACCESS_KEY: secret,
    // The host's own session token would not match this key.
    AWS_SESSION_TOKEN: field('session_token', 'aws_session_token') ?? null,
    ...(region && { AWS_REGION: region, AWS_DEFAULT_REGION: region }),
    ...(endpoint && { AWS_ENDPOINT_URL: endpoint.includes('://') ? endpoint : `https://${endpoint}` }),
  };
}

function googleKey({ name, data }: Credential): string {
  const key = data.service_account_json ?? data.service_account_info ?? data;
  if (typeof key === 'string') return key;
  if (isMap(key) && ['type', 'private_key', 'refresh_token'].some((field) => field in key)) {
    return stringifyJson(key);
  }
  throw new ToolError(`The credential "${name}" holds no Google key`, { kind: 'auth' });
}
