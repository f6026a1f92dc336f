import { apiOverride, GoogleLogins, type Settings } from '@noetl/gcp';
import type { Credential } from '@noetl/runner';
import { hasAccessKey } from '../s3/access-key';
import { parsePrefix, type ObjectStore } from './object-store';

const GCS_INTEROPERABILITY = 'https://storage.googleapis.com';

/** Gives the store for a URI. A cloud's client is loaded on first use, and tokens are kept between stores. */
export class ObjectStores {
  readonly #logins: GoogleLogins;

  constructor(private readonly settings: Settings) {
    this.#logins = new GoogleLogins(settings);
  }

  /** Without a credential, the store acts as this machine does. A store needs no closing. */
  async open(uri: string, credential?: Credential): Promise<ObjectStore> {
    const isGoogle = parsePrefix(uri).scheme === 'gs';
    if (isGoogle && !hasAccessKey(credential))
      return (await import('../gcs/gcs-store')).GcsStore.open(this.#logins, this.settings, credential);

    // An HMAC key works only on the S3-compatible side of Cloud Storage.
    const defaults = isGoogle
      ? { endpoint: apiOverride(this.settings) ?? GCS_INTEROPERABILITY, region: 'auto' }
      : {
          endpoint: this.settings['AWS_ENDPOINT_URL_S3'] ?? this.settings['AWS_ENDPOINT_URL'],
          region: this.settings['AWS_REGION'] ?? this.settings['AWS_DEFAULT_REGION'] ?? 'us-east-1',
        };
    return (await import('../s3/s3-store')).S3Store.open(credential, defaults);
  }
}
