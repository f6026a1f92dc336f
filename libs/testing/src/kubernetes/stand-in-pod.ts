import type { ServerResponse } from 'node:http';

const EPOCH = Date.parse('2026-01-01T00:00:00Z');
/** Several lines share each second, as a reader that resumes must allow for. */
const MS_PER_LINE = 400;

/** A pod whose life a test directs. */
export class StandInPod {
  readonly #lines: { readonly time: number; readonly text: string }[] = [];
  readonly #followers = new Set<ServerResponse>();
  #state: object = { waiting: { reason: 'ContainerCreating' } };

  constructor(
    readonly name: string,
    private readonly ordinal: number,
    private readonly onExit: (code: number) => void,
  ) {}

  wait(reason: string, message: string): this {
    this.#state = { waiting: { reason, message } };
    return this;
  }

  print(...texts: string[]): this {
    this.#state = { running: {} };
    for (const text of texts) {
      const time = EPOCH + this.#lines.length * MS_PER_LINE;
      this.#lines.push({ time, text });
      for (const follower of this.#followers) follower.write(stamped(time, text));
    }
    return this;
  }

  exit(exitCode: number, reason = exitCode === 0 ? 'Completed' : 'Error'): void {
    this.#state = { terminated: { exitCode, reason } };
    for (const follower of this.#followers) follower.end();
    this.#followers.clear();
    this.onExit(exitCode);
  }

  /** Breaks each log connection in the middle of a line. */
  cutLog(): this {
    for (const follower of this.#followers) follower.write('2026-01-01T00:', () => follower.destroy());
    this.#followers.clear();
    return this;
  }

  serveLog(response: ServerResponse, sinceTime: string | null): void {
    const since = sinceTime ? Date.parse(sinceTime) : 0;
    response.writeHead(200, { 'content-type': 'text/plain' }).flushHeaders();
    for (const { time, text } of this.#lines) if (time >= since) response.write(stamped(time, text));
    if ('terminated' in this.#state) response.end();
    else this.#followers.add(response);
  }

  toJSON(): object {
    return {
      metadata: { name: this.name, creationTimestamp: new Date(EPOCH + this.ordinal * 1000) },
      status: { containerStatuses: [{ name: 'main', state: this.#state }] },
    };
  }
}

function stamped(time: number, text: string): string {
  return `${new Date(time).toISOString().replace('Z', '000000Z')} ${text}\n`;
}
