import { homedir } from 'node:os';
import { join } from 'node:path';

/** A path under `~/.noetl`. */
export function inHome(...segments: string[]): string {
  return join(homedir(), '.noetl', ...segments);
}
