import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BATCH_SIZE = 16;

export interface Pipe {
  readonly readFd: number;
  readonly writeFd: number;
}

/**
 * Real pipes for the output of children. What Node calls a pipe is a socket, which Linux cannot open
 * by name, so `echo oops > /dev/stderr` would fail. Making pipes takes a process, hence the batches.
 */
export class PipeStock {
  readonly #pipes: Pipe[] = [];
  #obtainable = process.platform === 'linux';

  /** A pipe for the caller to close, or undefined where a socket has to do. */
  take(): Pipe | undefined {
    if (this.#pipes.length === 0 && this.#obtainable) {
      try {
        this.#refill();
      } catch {
        // There is no mkfifo or no writable temporary folder.
        this.#obtainable = false;
      }
    }
    return this.#pipes.pop();
  }

  close(): void {
    for (const { readFd, writeFd } of this.#pipes.splice(0)) {
      closeSync(readFd);
      closeSync(writeFd);
    }
  }

  #refill(): void {
    const folder = mkdtempSync(join(tmpdir(), 'noetl-'));
    try {
      const paths = Array.from({ length: BATCH_SIZE }, (_, index) => join(folder, String(index)));
      execFileSync('mkfifo', paths, { stdio: 'ignore' });
      for (const path of paths) {
        const readFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
        this.#pipes.push({ readFd, writeFd: openSync(path, constants.O_WRONLY) });
      }
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
}
