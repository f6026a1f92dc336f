import {
  CredentialRows,
  storableText,
  type CredentialFilter,
  type CredentialRow,
  type Database,
} from '@noetl/db';
import {
  CREDENTIAL_CHANGED,
  id,
  newId,
  ServiceError,
  type Bus,
  type CREDENTIALS,
  type CredentialView,
  type ReplyOf,
  type RequestOf,
} from '@noetl/messaging';
import type { Credential } from '@noetl/runner';
import { isMap, parseJson, stringifyJson, type ValueMap } from '@noetl/template';
import type { Keyring } from './keyring';

const MAX_NAME_LENGTH = 256;
const SYSTEM_TAG = 'system';

/** The stored credentials. Their data is decrypted only for a caller that asks for it. */
export class Credentials {
  readonly #rows: CredentialRows;

  constructor(
    db: Database,
    private readonly keyring: Keyring,
    private readonly bus: Pick<Bus, 'publish'>,
  ) {
    this.#rows = new CredentialRows(db);
  }

  async save(credential: RequestOf<typeof CREDENTIALS.save>): Promise<CredentialView> {
    const { name, type, data, meta, tags = [], description } = credential;
    if (name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name)) {
      throw new ServiceError('invalid', `"name" must be one line of at most ${MAX_NAME_LENGTH} characters`);
    }
    if (!isMap(data)) throw new ServiceError('invalid', '"data" must be a map');
    const row = await this.#rows.save({
      id: newId(),
      name,
      type: storableText(type),
      ...this.keyring.encrypt(name, stringifyJson(data)),
      meta: meta ? stringifyJson(meta) : null,
      tags: tags.map(storableText),
      description: description === undefined ? null : storableText(description),
    });
    this.bus.publish(CREDENTIAL_CHANGED, { name });
    return toView(row);
  }

  async list(filter: CredentialFilter): Promise<CredentialView[]> {
    return (await this.#rows.list(filter)).map(toView);
  }

  async get({ key, include_data }: RequestOf<typeof CREDENTIALS.get>): Promise<CredentialView> {
    const row = await this.#row(key);
    return { ...toView(row), data: include_data ? this.#dataOf(row) : null };
  }

  async delete(key: string): Promise<ReplyOf<typeof CREDENTIALS.delete>> {
    const row = await this.#row(key);
    await this.#rows.delete(row.id);
    this.bus.publish(CREDENTIAL_CHANGED, { name: row.name });
    return { id: row.id, name: row.name };
  }

  async resolve(name: string): Promise<Credential | null> {
    const row = await this.#rows.named(name);
    if (!row) return null;
    const credential = { name: row.name, type: row.type, data: this.#dataOf(row) };
    return row.tags.includes(SYSTEM_TAG) ? { ...credential, isSystem: true } : credential;
  }

  /** One that cannot be decrypted fails the call, but only after all the others have been rotated. */
  async rotate(): Promise<ReplyOf<typeof CREDENTIALS.rotate>> {
    const rows = await this.#rows.list();
    const unreadable: string[] = [];
    let rotated = 0;
    for (const row of rows) {
      try {
        if (await this.#rotate(row)) rotated += 1;
      } catch (error) {
        if (!(error instanceof ServiceError)) throw error;
        unreadable.push(error.message);
      }
    }
    if (unreadable.length === 0) return { rotated, total: rows.length };
    throw new ServiceError(
      'internal',
      `rotated ${rotated}, and could not read ${unreadable.length}: ${unreadable[0]}`,
    );
  }

  async #rotate(row: CredentialRow | undefined): Promise<boolean> {
    if (!row || row.key_id === this.keyring.currentId) return false;
    const ciphertext = this.keyring.encrypt(row.name, this.keyring.decrypt(row.name, row));
    // If a save came between, it may have been on a replica that still has the old key.
    return (await this.#rows.reencrypt(row, ciphertext)) || this.#rotate(await this.#rows.withId(row.id));
  }

  async #row(key: string): Promise<CredentialRow> {
    const row =
      (await this.#rows.named(key)) ?? (id.safeParse(key).success && (await this.#rows.withId(key)));
    if (!row) throw new ServiceError('not_found', `there is no credential "${key}"`);
    return row;
  }

  #dataOf(row: CredentialRow): ValueMap {
    return parseJson(this.keyring.decrypt(row.name, row)) as ValueMap;
  }
}

function toView({ key_id, data_encrypted, meta, ...row }: CredentialRow): CredentialView {
  return {
    ...row,
    meta: meta === null ? null : (parseJson(meta) as ValueMap),
    created_at: row.created_at.toISOString(),
    updated_at: row.updated_at.toISOString(),
    data: null,
  };
}
