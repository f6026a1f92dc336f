import { createHash, randomInt } from 'node:crypto';

/** Fixed for good: it is part of every execution id. */
export const PARTITIONS = 64;

const EPOCH = Date.UTC(2024, 0, 1);
const LOW_BITS = 23n;

let lastSlot = 0n;

/** A snowflake: milliseconds since 2024, random bits, and last the partition. It rises within a process. */
export function newId(partition = 0): string {
  const time = (BigInt(Date.now() - EPOCH) << LOW_BITS) / BigInt(PARTITIONS);
  const slot = time + BigInt(randomInt(2 ** 16));
  lastSlot = slot > lastSlot ? slot : lastSlot + 1n;
  return String(lastSlot * BigInt(PARTITIONS) + BigInt(partition));
}

export function partitionOf(executionId: string): number {
  return Number(BigInt(executionId) % BigInt(PARTITIONS));
}

/** Requests with one idempotency key all meet at one owner. */
export function partitionOfKey(key: string): number {
  return createHash('sha256').update(key).digest().readUInt32BE() % PARTITIONS;
}
