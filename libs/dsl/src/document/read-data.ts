import { tryParseJson, type Value } from '@noetl/template';
import { Diagnostics, FILE_START, PlaybookError, type Diagnostic } from '../diagnostic';
import { DOCUMENT_LIMITS } from '../limits';
import { decodeText } from './decode';
import { valueOf } from './node';
import { parseYaml } from './parse-yaml';
import { TreeBuilder } from './tree-builder';

export interface Data {
  readonly value: Value;
  readonly warnings: readonly Diagnostic[];
}

/** Reads a JSON or YAML file of plain data. Throws a `PlaybookError` for its first fault. */
export function readData(content: Uint8Array | string): Data {
  const text = decodeText(content);
  const json = tryParseJson(text);
  if (json !== undefined) {
    if (isDeeperThan(DOCUMENT_LIMITS.nesting, json)) throw TreeBuilder.tooDeep(FILE_START);
    return { value: json, warnings: [] };
  }

  const diagnostics = new Diagnostics();
  const root = parseYaml(text, diagnostics);
  const found = diagnostics.inFileOrder();
  const error = found.find(({ severity }) => severity === 'error');
  if (error) throw new PlaybookError(error.message, error);
  return { value: root ? valueOf(root) : null, warnings: found };
}

function isDeeperThan(levels: number, value: Value): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(levels - 1, item));
}
