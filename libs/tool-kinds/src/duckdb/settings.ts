import { resolve } from 'node:path';
import { ToolError, type ToolHost } from '@noetl/runner';

export interface Settings {
  readonly workingDirectory: string;
  readonly dataDirectory: string;
  /** Whether a missing extension may be downloaded. */
  readonly autoInstall: boolean;
  readonly extensionDirectory?: string;
}

export function readSettings({ settings, workingDirectory }: ToolHost): Settings {
  const autoInstall = settings['NOETL_DUCKDB_AUTOINSTALL'] || 'true';
  if (autoInstall !== 'true' && autoInstall !== 'false') {
    throw new ToolError('NOETL_DUCKDB_AUTOINSTALL must be true or false');
  }
  const extensions = settings['NOETL_DUCKDB_EXTENSION_DIR'];
  return {
    workingDirectory,
    dataDirectory: resolve(workingDirectory, settings['NOETL_DATA_DIR'] || 'data'),
    autoInstall: autoInstall === 'true',
    extensionDirectory: extensions ? resolve(workingDirectory, extensions) : undefined,
  };
}
