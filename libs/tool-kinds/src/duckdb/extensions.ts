import { ToolError } from '@noetl/runner';
import { describe } from './errors';
import type { Session } from './session';

export interface Extension {
  readonly name: string;
  readonly repository: 'core' | 'community';
}

/** `failure` says what cannot be done without the extension. */
export async function loadExtension(
  session: Session,
  { name, repository }: Extension,
  autoInstall: boolean,
  failure: string,
): Promise<void> {
  try {
    // INSTALL does nothing where the extension is there already.
    if (autoInstall)
      await session.run(`INSTALL ${name}${repository === 'core' ? '' : ` FROM ${repository}`}`);
    await session.run(`LOAD ${name}`);
  } catch (error) {
    throw new ToolError(`${failure}: ${describe(error)}`, { code: 'DUCKDB_EXTENSION' });
  }
}
