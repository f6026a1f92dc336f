import type { Client, Connection } from 'pg';
import { arrayOf, BUILT_IN_TYPES, TEXT, type PgType } from './values';

interface TypeRow {
  /** What a domain is based on, or 0. */
  readonly base: number;
  /** What an array holds, or 0. */
  readonly element: number;
  readonly delimiter: string;
}

const DESCRIBE_TYPE = `
  SELECT typbasetype AS base, typdelim AS delimiter,
         CASE WHEN typinput = 'pg_catalog.array_in'::regproc THEN typelem ELSE 0 END AS element
  FROM pg_catalog.pg_type WHERE oid = $1`;

/** The types of one database. An array, domain or enum is looked up the first time that it is met. */
export class TypeCatalog {
  readonly #known = new Map(BUILT_IN_TYPES);

  async resolve(client: Client, oids: readonly number[]): Promise<PgType[]> {
    const types: PgType[] = [];
    for (const oid of oids) types.push(await this.#typeOf(client, oid));
    return types;
  }

  async #typeOf(client: Client, oid: number): Promise<PgType> {
    const type = this.#known.get(oid) ?? (await this.#lookUp(client, oid));
    this.#known.set(oid, type);
    return type;
  }

  async #lookUp(client: Client, oid: number): Promise<PgType> {
    const [row] = (await client.query<TypeRow>(DESCRIBE_TYPE, [oid])).rows;
    if (row?.base) return this.#typeOf(client, row.base);
    return row?.element ? arrayOf(await this.#typeOf(client, row.element), row.delimiter) : TEXT;
  }
}

/** The OIDs of the types that the server expects for a statement's parameters. The statement does not run. */
export function parameterTypes(client: Client, text: string): Promise<number[]> {
  return new Promise((resolve, reject) => {
    let oids: number[] = [];
    const record = (message: { dataTypeIDs: number[] }): void => {
      oids = message.dataTypeIDs;
    };
    client.query({
      submit(connection: Connection): void {
        connection.once('parameterDescription', record);
        connection.parse({ name: '', text, types: [] }, true);
        connection.describe({ type: 'S' }, true);
        connection.sync();
      },
      handleRowDescription: () => undefined,
      handleReadyForQuery: () => resolve(oids),
      handleError(error: Error): void {
        client.connection.off('parameterDescription', record);
        reject(error);
      },
    });
  });
}
