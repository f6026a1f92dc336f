import { InputError, isFile, isFolder, playbookFileAt, YAML_FILE } from '@noetl/local';
import { join } from 'node:path';

export interface LocalReference {
  readonly file: string;
  readonly target?: string;
}

const PROJECT_PLAYBOOK = 'noetl.yaml';

/** The file that a reference means, or undefined if it means a playbook in a server's catalog. */
export function resolveReference(reference: string): LocalReference | undefined {
  if (reference.startsWith('catalog://')) return undefined;
  if (YAML_FILE.test(reference) || reference === '/dev/stdin') return { file: reference };
  const file = playbookFileAt(reference) ?? playbookFileAt(join('automation', reference));
  if (file) return { file };
  if (!reference.includes('/') && isFile(PROJECT_PLAYBOOK))
    return { file: PROJECT_PLAYBOOK, target: reference };
  if (isFolder(reference)) throw new InputError(`${reference} is a folder; name a playbook in it`);
  return undefined;
}
