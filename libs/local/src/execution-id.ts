import { randomInt } from 'node:crypto';

const EPOCH = Date.UTC(2024, 0, 1);
const LOW_BITS = 23n;

let last = 0n;

/** A snowflake: milliseconds since 2024 over random low bits, rising within a process. */
export function newExecutionId(): string {
  const fresh = (BigInt(Date.now() - EPOCH) << LOW_BITS) | BigInt(randomInt(2 ** 22));
  last = fresh > last ? fresh : last + 1n;
  return String(last);
}
