import { createRequire } from 'node:module';
import { join } from 'node:path';
import { constants, Script } from 'node:vm';

/** The code poses as a file in the working folder, so that its imports are found from there. */
export const CODE_FILE = join(process.cwd(), '[task]');
const require = createRequire(CODE_FILE);

/** What code has defined, if it runs to its end without a `return`. */
class Ending {
  constructor(main, result) {
    this.main = main;
    this.result = result;
  }
}

/** Runs code as the body of an async function. Unlike in a new realm, `instanceof` works on what modules give. */
export async function evaluate({ code, args, names }) {
  const globals = { __proto__: null, main: undefined, result: undefined, require, args, ...names, ...args };
  const source = [
    '(function (__globals, __Ending) { with (__globals) return async function () {',
    code.replace(/^#!/, '//'),
    ';return new __Ending(main, result) } })',
  ].join('\n');
  const script = new Script(source, {
    filename: CODE_FILE,
    lineOffset: -1,
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  const ending = await script.runInThisContext()(globals, Ending)();
  if (!(ending instanceof Ending)) return ending;
  return typeof ending.main === 'function' ? ending.main(args) : ending.result;
}
