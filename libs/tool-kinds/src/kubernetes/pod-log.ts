import { LineSplitter } from '../process/line-splitter';

const STAMPED = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.\d+)?(Z|[+-]\d\d:\d\d) /;

/** Passes on each line of a pod's log once, over any number of connections. */
export class PodLog {
  /** The latest second that a line bore. The API resumes a log no more finely than that. */
  #second?: string;
  #linesOfSecond = 0;

  constructor(private readonly onLine: (line: string) => void) {}

  get sinceTime(): string | undefined {
    return this.#second;
  }

  /** Reads a log that starts at `sinceTime`, and says whether it came to its end without a cut. */
  async read(body: AsyncIterable<Buffer>, hasPodEnded: boolean): Promise<boolean> {
    let repeats = this.#linesOfSecond;
    const lines = new LineSplitter((line) => {
      if (repeats-- <= 0) this.#pass(line);
    });
    try {
      for await (const chunk of body) lines.write(chunk);
    } catch {
      return false;
    }
    // While the pod runs, a line with no break may yet grow.
    if (hasPodEnded) lines.flush();
    return true;
  }

  #pass(line: string): void {
    const [stamp = '', time, zone] = STAMPED.exec(line) ?? [];
    const second = stamp ? `${time}${zone}` : this.#second;
    if (second === this.#second) {
      this.#linesOfSecond++;
    } else if (!this.#second || Date.parse(second ?? '') > Date.parse(this.#second)) {
      this.#second = second;
      this.#linesOfSecond = 1;
    }
    this.onLine(line.slice(stamp.length));
  }
}
