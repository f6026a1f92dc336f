import { compile, decodeText, didYouMean, type Compilation, type Program } from '@noetl/dsl';
import { isMap, toText } from '@noetl/template';
import { availableSpecs } from '@noetl/tool-kinds';
import { dirname, isAbsolute, join } from 'node:path';
import { findFiles, isFile, YAML_FILE } from './find-files';
import { InputError, readDataFile, readInputFile } from './input-files';

export function compileFile(file: string): Compilation {
  return compile(readInputFile(file), { file, kinds: availableSpecs() });
}

/** The file that a name stands for, with or without its extension. */
export function playbookFileAt(path: string): string | undefined {
  return [path, `${path}.yaml`, `${path}.yml`].find(isFile);
}

/** Finds sub-playbooks on disk: by `metadata.path` under some folders, or else as a file. */
export class FolderCatalog {
  readonly #found = new Map<string, Program>();

  /** With no folders given, it looks in the caller's folder and then in the working folder. */
  constructor(private readonly folders: readonly string[] = []) {}

  /** Throws an `InputError` if there is no such playbook, or it is invalid. */
  find(path: string, caller: Program): Program {
    const key = `${caller.file}\0${path}`;
    const program = this.#found.get(key) ?? this.#load(path.replace(/^catalog:\/\//, ''), caller);
    this.#found.set(key, program);
    return program;
  }

  #load(path: string, caller: Program): Program {
    if (path === caller.path) return caller;
    const home = dirname(caller.file);
    const folders = this.folders.length > 0 ? this.folders : [...new Set([home, '.'])];
    const asFile = (): string | undefined =>
      (isAbsolute(path) ? [path] : [home, ...folders, '.'].map((folder) => join(folder, path)))
        .map(playbookFileAt)
        .find(Boolean);
    const file = YAML_FILE.test(path)
      ? (asFile() ?? search(folders, path))
      : (search(folders, path) ?? asFile());
    if (!file) {
      const known = [...findFiles(folders[0] ?? home, YAML_FILE)]
        .slice(0, 200)
        .flatMap((each) => catalogPathOf(each) ?? []);
      throw new InputError(
        `there is no playbook "${path}" under ${folders.join(' or ')} (see --catalog)${didYouMean(path, known)}`,
      );
    }

    const { program, diagnostics } = compileFile(file);
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    if (program) return program;
    throw new InputError(
      errors.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`).join('\n'),
    );
  }
}

function search(folders: readonly string[], path: string): string | undefined {
  for (const folder of folders) {
    for (const file of findFiles(folder, YAML_FILE)) if (catalogPathOf(file, path) === path) return file;
  }
  return undefined;
}

/** `mention` spares the parsing of a file that cannot be the one. A file that cannot be read has no path. */
function catalogPathOf(file: string, mention = ''): string | undefined {
  try {
    if (!decodeText(readInputFile(file)).includes(mention)) return undefined;
    const document = readDataFile(file);
    if (!isMap(document) || !('workflow' in document)) return undefined;
    const metadata = isMap(document['metadata']) ? document['metadata'] : {};
    return toText(metadata['path'] ?? document['path'] ?? metadata['name'] ?? document['name'] ?? '');
  } catch {
    return undefined;
  }
}
