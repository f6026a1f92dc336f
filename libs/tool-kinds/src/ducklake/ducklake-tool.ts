import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { Database, IN_MEMORY } from '../duckdb/database';
import { timeoutError, toToolError } from '../duckdb/errors';
import { loadExtension } from '../duckdb/extensions';
import { scriptPlaceholder } from '../duckdb/parameters';
import { withoutDownload } from '../duckdb/run-script';
import { createSecret } from '../duckdb/secrets';
import type { Session } from '../duckdb/session';
import { readSettings, type Settings } from '../duckdb/settings';
import { readTimeout, withDeadline } from '../sql/deadline';
import { readScript } from '../sql/script';
import { readLake } from './lake';
import { runOnLake } from './run-on-lake';

const DUCKLAKE = { name: 'ducklake', repository: 'core' } as const;

/** Each task has a DuckDB of its own in memory, since all that lasts is in the lake. */
export class DuckLakeTool implements Tool {
  readonly #settings: Settings;

  constructor(host: ToolHost) {
    this.#settings = readSettings(host);
  }

  async run(call: ToolCall): Promise<Value> {
    const { autoInstall, workingDirectory } = this.#settings;
    const lake = readLake(call, workingDirectory);
    const script = readScript(call, 'duckdb', scriptPlaceholder) ?? [];
    const timeout = readTimeout(call);
    const work = async (session: Session): Promise<Value> => {
      await loadExtension(session, DUCKLAKE, autoInstall, `Cannot attach the lake "${lake.name}"`);
      for (const secret of lake.secrets) await createSecret(session, secret, autoInstall);
      return runOnLake(session, lake, autoInstall ? script : script.map(withoutDownload));
    };

    try {
      const late = (): ToolError => timeoutError(timeout);
      return await withDeadline(call.signal, timeout, late, (signal) =>
        new Database(IN_MEMORY, this.#settings).use({ signal, changesInstance: true, keepOpen: false }, work),
      );
    } catch (error) {
      call.signal.throwIfAborted();
      throw error instanceof ToolError ? error : toToolError(error, `Cannot read the lake "${lake.name}"`);
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
