import { inspect } from 'node:util';
import { CODE_FILE } from './evaluate.mjs';

const MODULE_SYNTAX = /^Cannot use import statement|^Unexpected token 'export'/;
const MODULE_HINT = '; the code is no module, so use "await import()" or "require()", and no "export"';

/** What the host needs to know of a thrown value, and a trace that names the playbook's lines. */
export function describeThrown(thrown, { code, file, line }) {
  if (!(thrown instanceof Error)) {
    const message = typeof thrown === 'string' ? thrown : inspect(thrown);
    return { name: 'Error', message, trace: `Error: ${message}` };
  }
  const name = String(thrown.name);
  const message = `${thrown.message}${MODULE_SYNTAX.test(thrown.message) ? MODULE_HINT : ''}`;
  // An unclosed bracket is only noticed beyond the last line.
  const lastLine = code.trimEnd().split('\n').length;
  const lines = String(thrown.stack)
    .split(`${CODE_FILE}:`)
    .slice(1)
    .map((place) => Math.min(Number.parseInt(place), lastLine))
    .filter((number) => number > 0);
  return {
    name,
    message,
    kind: textOrNothing(thrown.kind),
    code: textOrNothing(thrown.code) ?? textOrNothing(thrown.cause?.code),
    sourceLine: lines[0],
    trace: [`${name}: ${message}`, ...lines.map((number) => `    at ${file}:${line + number - 1}`)].join(
      '\n',
    ),
  };
}

function textOrNothing(value) {
  return typeof value === 'string' ? value : undefined;
}
