import { existsSync, realpathSync, rmdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import type { ToolHost } from '@noetl/runner';
import { Database, IN_MEMORY } from './database';
import { readSettings, type Settings } from './settings';

/** The databases of this process. DuckDB's lock keeps out only other processes, so each file has one. */
export class Databases {
  static readonly #byHost = new WeakMap<ToolHost, Databases>();
  readonly #byPath = new Map<string, Database>();
  /** Where the executions' own databases are. */
  readonly #folder: string;
  /** The folders that exist only for those, innermost first. */
  readonly #ownFolders: string[];

  constructor(private readonly settings: Settings) {
    this.#folder = canonical(join(settings.dataDirectory, 'noetldb'));
    this.#ownFolders = [this.#folder];
    for (let folder = dirname(this.#folder); !existsSync(folder); folder = dirname(folder)) {
      this.#ownFolders.push(folder);
    }
  }

  /** Those that all the kinds in a host share. */
  static of(host: ToolHost): Databases {
    const databases = Databases.#byHost.get(host) ?? new Databases(readSettings(host));
    Databases.#byHost.set(host, databases);
    return databases;
  }

  named(name: string): Database {
    if (name === IN_MEMORY) return new Database(name, this.settings);
    return this.#at(canonical(resolve(this.settings.workingDirectory, name)));
  }

  ofExecution(executionId: string): Database {
    return this.#at(join(this.#folder, `duckdb_${encodeURIComponent(executionId)}.duckdb`));
  }

  /** Deletes an execution's own database, and the folders made for it once they are empty. */
  async remove(executionId: string): Promise<void> {
    const database = this.ofExecution(executionId);
    await database.close();
    if (!existsSync(database.path)) return;
    const files = ['', '.wal', '.tmp'].map((suffix) => database.path + suffix);
    await Promise.all(files.map((file) => rm(file, { recursive: true, force: true })));

    this.#forgetUnused();
    // Another execution may be about to create its file there.
    if ([...this.#byPath.keys()].some((path) => dirname(path) === this.#folder)) return;
    for (const folder of this.#ownFolders) if (!removeIfEmpty(folder)) return;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#byPath.values()].map((database) => database.close()));
  }

  #at(path: string): Database {
    this.#forgetUnused();
    const database = this.#byPath.get(path) ?? new Database(path, this.settings);
    this.#byPath.set(path, database);
    return database;
  }

  #forgetUnused(): void {
    for (const [path, database] of this.#byPath) if (database.isUnused) this.#byPath.delete(path);
  }
}

/** A path without symbolic links, whether or not it exists yet. */
function canonical(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(canonical(dirname(path)), basename(path));
}

function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}
