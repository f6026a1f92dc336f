import { Bucket, type Bus } from '@noetl/messaging';
import { newSecret, sha256 } from '../secrets';

const LIFETIME_SECONDS = 600;

/**
 * Secrets that can be used once, on any replica, and only along with their holder's proof.
 * The proof is part of the key, so a stranger who comes by a ticket can neither use it nor spoil it.
 */
export class Tickets<Entry> {
  readonly #bucket: Bucket<Entry>;

  constructor(bus: Bus, bucket: string) {
    this.#bucket = new Bucket(bus, { name: bucket, ttlSeconds: LIFETIME_SECONDS });
  }

  async issue(entry: Entry, proof: string): Promise<string> {
    const ticket = newSecret();
    await this.#bucket.put(keyOf(ticket, proof), entry);
    return ticket;
  }

  redeem(ticket: string, proof: string): Promise<Entry | undefined> {
    return this.#bucket.take(keyOf(ticket, proof));
  }
}

function keyOf(ticket: string, proof: string): string {
  return sha256(JSON.stringify([ticket, proof]));
}
