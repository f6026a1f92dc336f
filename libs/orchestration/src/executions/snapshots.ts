import { STATE_VERSION, type RunState } from '@noetl/engine';
import { deserialize, serialize } from 'node:v8';

// A snapshot only saves time. One that this release cannot read is passed over, and the events are folded instead.

export function encodeSnapshot(state: RunState): Buffer {
  return serialize({ version: STATE_VERSION, state });
}

export function decodeSnapshot(bytes: Buffer): RunState | undefined {
  try {
    const { version, state } = deserialize(bytes) as { version: number; state: RunState };
    return version === STATE_VERSION ? state : undefined;
  } catch {
    return undefined;
  }
}

const FEWEST_EVENTS = 1000;
/** Folding is much quicker than running, so the events of this long cost a recovery little. */
const SHORTEST_GAP_MS = 2000;

/** Takes a snapshot when the events since the last outweigh the state, so that snapshots cost a constant for each event. */
export class SnapshotSchedule {
  #events = 0;
  #eventBytes = 0;

  constructor(
    private stateBytes = 0,
    private lastAt = -Infinity,
  ) {}

  static ofNewRun(): SnapshotSchedule {
    return new SnapshotSchedule(0, performance.now());
  }

  count(eventBytes: number, largeValueBytes: number): void {
    this.#events += 1;
    this.#eventBytes += eventBytes;
    this.stateBytes += largeValueBytes;
  }

  takeIfDue(state: RunState): Buffer | undefined {
    if (this.#events < FEWEST_EVENTS || this.#eventBytes < this.stateBytes) return undefined;
    if (performance.now() - this.lastAt < SHORTEST_GAP_MS) return undefined;
    this.lastAt = performance.now();
    const snapshot = encodeSnapshot(state);
    this.#events = this.#eventBytes = 0;
    this.stateBytes = snapshot.length;
    return snapshot;
  }
}
