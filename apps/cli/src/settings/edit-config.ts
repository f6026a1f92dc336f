import { isFile, readInputFile } from '@noetl/local';
import { mkdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isMap, parseDocument, type Document } from 'yaml';
import { CommandError } from '../exit';
import { configFile, readConfig } from './config';

/** Changes the file in place, so that its comments and the keys of other tools stay. */
export function editConfig(edit: (document: Document) => void): void {
  // It throws for a damaged file, which is then left as it is.
  readConfig();
  const exists = isFile(configFile());
  // A link, as into a repository of dotfiles, stays a link.
  const file = exists ? realpathSync(configFile()) : configFile();
  const document: Document = parseDocument(exists ? readInputFile(file).toString() : '', {
    stringKeys: true,
  });
  if (!isMap(document.contents)) document.contents = document.createNode({});
  if (!isMap(document.get('contexts'))) document.set('contexts', document.createNode({}));
  edit(document);
  replacePrivately(file, document.toString());
}

function replacePrivately(file: string, text: string): void {
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    renameSync(draft, file);
  } catch (error) {
    throw new CommandError(`cannot write ${file}: ${(error as Error).message}`);
  }
}
