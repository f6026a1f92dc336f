import { InputError, isFile, playbookFileAt, YAML_FILE } from '@noetl/local';
import { join } from 'node:path';

export interface FileReference {
  readonly file: string;
  readonly target?: string;
}

export interface CatalogName {
  readonly path: string;
  readonly version?: string;
}

export type Reference = FileReference | CatalogName;

const PROJECT_PLAYBOOK = 'noetl.yaml';

/** What the user means by a name: a file if there is one, and otherwise a playbook on the server. */
export function resolveReference(name: string): Reference {
  if (name.startsWith('catalog://')) return catalogName(name);
  if (YAML_FILE.test(name) || name === '/dev/stdin') return { file: name };
  const file = playbookFileAt(name) ?? playbookFileAt(join('automation', name));
  if (file) return { file };
  if (!name.includes('/') && isFile(PROJECT_PLAYBOOK)) return { file: PROJECT_PLAYBOOK, target: name };
  return catalogName(name);
}

/** Reads `[catalog://]PATH[@VERSION]`. */
export function catalogName(name: string): CatalogName {
  const [, path = '', version] = /^(?:catalog:\/\/)?(.*?)(?:@v?(\d+|latest))?$/s.exec(name) ?? [];
  if (path === '') throw new InputError(`"${name}" names no playbook`);
  return { path, version };
}
