const COMMENT_OR_STRING = /#.*|(\b[a-z]{1,2})?(?:("""|''')(?:\\[^]|[^\\])*?\2|(["'])(?:\\[^]|[^\\\n])*?\3)/gi;
const LOOKS_UP_NAMES_BY_TEXT = /(?<![\w.])(?:eval|exec|globals|locals)\s*\(|\bvars\(\)/;
const MAIN_HEADER = /\bdef\s+main\s*\(/g;

/** Where a parameter of `main` is looked for when no arg has its name. `result` stands in for `data`. */
const PARAMETER_SOURCES = ['input', 'data', 'result'];

/**
 * The names of the scope that some Python code can reach. Their values are copied to the interpreter
 * on every call, so the list is short; where the text leaves doubt, the name is included.
 */
export function scopeReads(source: string | undefined, argNames: readonly string[]): string[] | 'all' {
  if (source === undefined) return 'all';

  // An f-string stays, since it holds expressions.
  const code = source.replace(COMMENT_OR_STRING, (text, prefix?: string) =>
    /f/i.test(prefix ?? '') ? text : '""',
  );
  const searched = LOOKS_UP_NAMES_BY_TEXT.test(code) ? source : code;
  const unbound = mainParameters(code).filter((name) => name !== 'args' && !argNames.includes(name));
  const needs = (name: string): boolean =>
    unbound.includes(name) || (!argNames.includes(name) && readsName(searched, name));

  if (needs('context')) return 'all';
  return [
    ...new Set([
      ...(unbound.length > 0 ? [...unbound, ...PARAMETER_SOURCES] : []),
      ...(needs('data') ? ['data', 'result'] : []),
      ...(needs('workload') ? ['workload'] : []),
    ]),
  ];
}

/** Whether the name occurs other than as an attribute, a keyword argument or the target of `=`. */
function readsName(code: string, name: string): boolean {
  return new RegExp(`(?<![\\w.])${name}\\b(?!\\s*=(?![=}!:]))`).test(code);
}

/** The named parameters of every `def main`, without `*args` and `**kwargs`. */
function mainParameters(code: string): string[] {
  return [...code.matchAll(MAIN_HEADER)]
    .flatMap((header) => splitParameters(code.slice(header.index + header[0].length)))
    .flatMap((parameter) => /^[\p{L}_][\p{L}\p{N}_]*/u.exec(parameter.trim()) ?? []);
}

/** Splits the text after an opening parenthesis at its own commas, up to the closing one. */
function splitParameters(text: string): string[] {
  const parameters: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: mark, index } of text.matchAll(/[()[\]{},]/g)) {
    if ('([{'.includes(mark)) {
      depth++;
    } else if (depth === 0) {
      parameters.push(text.slice(start, index));
      if (mark !== ',') break;
      start = index + 1;
    } else if (mark !== ',') {
      depth--;
    }
  }
  return parameters;
}
