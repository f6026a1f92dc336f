import { createHash } from 'node:crypto';
import { maskSeals } from './seal';

/** What a large value is stored under. Equal values share one copy. */
export function hashOf(json: string): string {
  return createHash('sha256').update(json).digest('hex').slice(0, 32);
}

/** Masked before it is cut, so that no half of a seal is left, and cut between characters. */
export function previewOf(json: string, maxBytes: number): string {
  const start = Buffer.from(maskSeals(json.slice(0, maxBytes + 4096))).subarray(0, maxBytes);
  return new TextDecoder().decode(start, { stream: true });
}
