import { decodeText } from '@noetl/dsl';
import { findFiles, readInputFile, YAML_FILE } from '@noetl/local';

export function findPlaybooks(folder: string): string[] {
  return [...findFiles(folder, YAML_FILE)].filter(mayBePlaybook).sort();
}

/** A folder may hold inputs and manifests too. A file that cannot be read is kept, to be reported. */
function mayBePlaybook(file: string): boolean {
  try {
    return /^\W*(?:workflow["']?\s*:|kind["']?\s*:\W*Playbook|apiVersion["']?\s*:\W*noetl)/m.test(
      decodeText(readInputFile(file)),
    );
  } catch {
    return true;
  }
}
