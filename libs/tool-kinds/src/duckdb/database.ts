import { Semaphore } from '@noetl/runner';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoteText } from '../sql/names';
import { Session } from './session';
import type { Settings } from './settings';

export const IN_MEMORY = ':memory:';

export interface Turn {
  readonly signal: AbortSignal;
  /** The task changes more than tables and its own connection: it attaches, or makes secrets. */
  readonly changesInstance: boolean;
  /** No other program needs the file, so it may stay open for the next task. */
  readonly keepOpen: boolean;
}

/**
 * One database, whose tasks take turns: DuckDB fails one of two transactions that touch the same
 * row or table definition, and a single query already uses every core.
 */
export class Database {
  readonly #turns = new Semaphore(1);
  #instance: DuckDBInstance | undefined;

  constructor(
    readonly path: string,
    private readonly settings: Settings,
  ) {}

  get isUnused(): boolean {
    return this.#turns.demand === 0 && !this.#instance;
  }

  async use<T>(turn: Turn, work: (session: Session) => Promise<T>): Promise<T> {
    await this.#turns.acquire(turn.signal);
    let reusable = false;
    try {
      const value = await this.#connected(turn.signal, work);
      reusable = !turn.changesInstance && (turn.keepOpen || this.#turns.waiting > 0);
      return value;
    } finally {
      // Closing completes the file and lifts its lock, so that the next step can copy or open it.
      if (!reusable) this.#closeNow();
      this.#turns.release();
    }
  }

  /** Waits for the tasks that came before. */
  async close(): Promise<void> {
    await this.#turns.acquire();
    this.#closeNow();
    this.#turns.release();
  }

  async #connected<T>(signal: AbortSignal, work: (session: Session) => Promise<T>): Promise<T> {
    this.#instance ??= await this.#open();
    const connection = await this.#instance.connect();
    try {
      const searchPath = quoteText(this.settings.workingDirectory);
      await connection.run(`SET TimeZone = 'UTC'; SET file_search_path = ${searchPath}`);
      return await work(new Session(connection, signal));
    } finally {
      // This also rolls back an open transaction.
      connection.closeSync();
    }
  }

  async #open(): Promise<DuckDBInstance> {
    const { autoInstall, extensionDirectory } = this.settings;
    if (this.path !== IN_MEMORY) await mkdir(dirname(this.path), { recursive: true });
    return DuckDBInstance.create(this.path, {
      autoinstall_known_extensions: String(autoInstall),
      ...(extensionDirectory && { extension_directory: extensionDirectory }),
    });
  }

  #closeNow(): void {
    this.#instance?.closeSync();
    this.#instance = undefined;
  }
}
