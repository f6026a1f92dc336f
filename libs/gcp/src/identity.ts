import { isMap, toText, tryParseJson, type ValueMap } from '@noetl/template';
import { GoogleError } from './google-error';

export interface GoogleCredential {
  readonly name: string;
  readonly type: string;
  readonly data: ValueMap;
}

/** Who is asking. `host` is the machine's default credentials, or a key file on its disk. */
export type GoogleIdentity =
  | { readonly from: 'host'; readonly keyFile?: string }
  | { readonly from: 'key'; readonly key: ValueMap }
  | { readonly from: 'token'; readonly token: string };

const LOGIN_TYPES = ['adc', 'gcp', 'google_oauth', 'google_service_account', 'gcs_service_account'];
/** The other types of key tell the library which files, addresses or programs to get a token from. */
const SELF_CONTAINED_KEYS = ['service_account', 'authorized_user'];
const CLOUD_PLATFORM = 'https://www.googleapis.com/auth/cloud-platform';

/** Whether the credential is one to log in to Google with, as against a token to send as it is. */
export function holdsGoogleLogin({ type }: GoogleCredential): boolean {
  return LOGIN_TYPES.includes(type);
}

/** No credential means the machine's own. */
export function identityOf(credential: GoogleCredential | undefined): GoogleIdentity {
  if (!credential) return { from: 'host' };
  const { name, type, data } = credential;
  if (type === 'adc')
    return { from: 'host', keyFile: data['key_file'] ? toText(data['key_file']) : undefined };

  const key = keyIn(data);
  if (key && SELF_CONTAINED_KEYS.includes(toText(key['type'] ?? ''))) return { from: 'key', key };
  const token = data['access_token'] ?? data['token'] ?? data['value'];
  if (typeof token === 'string' && token !== '') return { from: 'token', token };
  throw new GoogleError(
    `the credential "${name}" holds neither a token nor the Google key of a service account or a user`,
  );
}

export function scopesOf(credential: GoogleCredential | undefined): string[] {
  const written = credential?.data['scopes'] ?? credential?.data['scope'] ?? [];
  const scopes = [written].flat().flatMap((each) => toText(each).match(/[^\s,]+/g) ?? []);
  return scopes.length > 0 ? scopes : [CLOUD_PLATFORM];
}

function keyIn(data: ValueMap): ValueMap | undefined {
  const written = data['service_account_json'] ?? data['service_account_info'] ?? data;
  const key = typeof written === 'string' ? tryParseJson(written) : written;
  if (!isMap(key)) return undefined;
  if ('private_key' in key) return { type: 'service_account', ...key };
  return 'refresh_token' in key ? { type: 'authorized_user', ...key } : key;
}
