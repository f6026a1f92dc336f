import { accessSecret, GoogleError, type GoogleLogins, type Settings } from '@noetl/gcp';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SecretError } from './credential-source';

const FILE_NAME = /^\w[\w.-]*$/;
const SECRET_ID = /^[\w-]+$/;
const KEPT_FOR_MS = 60_000;

/** The secrets that an operator has put in a folder or in Google Secret Manager. */
export class ExternalSecrets {
  readonly #asked = new Map<string, Promise<string | undefined>>();

  constructor(
    private readonly settings: Settings,
    private readonly google: GoogleLogins,
  ) {}

  async find(name: string): Promise<string | undefined> {
    return (await this.#inFolder(name)) ?? this.#inSecretManager(name);
  }

  /** Read each time, as a mounted file is replaced when its secret is rotated. */
  async #inFolder(name: string): Promise<string | undefined> {
    const folder = this.settings['NOETL_SECRETS_DIR'];
    if (!folder || !FILE_NAME.test(name)) return undefined;
    try {
      return (await readFile(join(folder, name), 'utf8')).replace(/\r?\n$/, '');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') return undefined;
      throw new SecretError(`cannot read the secret "${name}" in NOETL_SECRETS_DIR: ${code}`);
    }
  }

  async #inSecretManager(name: string): Promise<string | undefined> {
    const { NOETL_SECRETS_GCP_PROJECT: project, NOETL_SECRETS_GCP_PREFIX: prefix = '' } = this.settings;
    if (!project || !SECRET_ID.test(name)) return undefined;
    return this.#asked.get(name) ?? this.#ask(name, `projects/${project}/secrets/${prefix}${name}`);
  }

  #ask(name: string, path: string): Promise<string | undefined> {
    const answer = accessSecret(this.google, undefined, path).catch((error: unknown) => {
      if (error instanceof GoogleError && error.details.status === 404) return undefined;
      throw error;
    });
    const forget = (): boolean => this.#asked.delete(name);
    answer.then(() => setTimeout(forget, KEPT_FOR_MS).unref(), forget);
    this.#asked.set(name, answer);
    return answer;
  }
}
