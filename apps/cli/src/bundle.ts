import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

/** The build ends the bundle with a digest of it, and starts the cache with the same. */
const DIGEST_LENGTH = 64;

type ModuleFunction = (require: NodeJS.Require, dirname: string) => void;

/** The CLI's code with V8's cache of its bytecode, which spares every start the parsing and compiling. */
export class Bundle {
  readonly #script: Script;
  readonly #digest: Buffer;

  constructor(private readonly folder: string) {
    const filename = join(folder, 'main.js');
    const source = readFileSync(filename);
    this.#digest = source.subarray(-DIGEST_LENGTH);
    this.#script = new Script(source.toString(), { filename, cachedData: this.#readCache() });
  }

  run(): void {
    (this.#script.runInThisContext() as ModuleFunction)(require, this.folder);
  }

  /** A cache of all that has been compiled so far. */
  createCache(): Buffer {
    return Buffer.concat([this.#digest, this.#script.createCachedData()]);
  }

  /** V8 refuses a cache from another version of itself, but tells two sources apart only by their length. */
  #readCache(): Buffer | undefined {
    try {
      const cache = readFileSync(join(this.folder, 'main.cache'));
      return this.#digest.equals(cache.subarray(0, DIGEST_LENGTH))
        ? cache.subarray(DIGEST_LENGTH)
        : undefined;
    } catch {
      return undefined;
    }
  }
}
