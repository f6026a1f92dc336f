import type { Principal } from '@noetl/access';
import { AUTH, type Bus } from '@noetl/messaging';
import { LRUCache } from 'lru-cache';
import type { RateLimits } from '../limits/rate-limits';
import type { Client } from './visitor';

/** Counted from the question, so that a slow answer is not trusted for longer. */
const TRUSTED_MS = 500;
const REMEMBERED = 20_000;
const MAX_TOKEN_LENGTH = 256;
/** The answer may take a run of a playbook, for which the auth service waits a minute. */
export const AUTH_TIMEOUT_MS = 65_000;

interface Question {
  readonly askedAt: number;
  readonly answer: Promise<Principal | null>;
}

/** Says who is behind a token. Requests with one token share one question to the auth service. */
export class Sessions {
  readonly #questions = new LRUCache<string, Question>({ max: REMEMBERED });
  readonly #lastSeenValid = new LRUCache<string, true>({ max: REMEMBERED });

  constructor(
    private readonly bus: Pick<Bus, 'call'>,
    private readonly limits: RateLimits,
  ) {}

  /** For a token that a client presents: it counts against the user's limit, or as a failure of the address. */
  async identify(token: string, { ip }: Client): Promise<Principal | null> {
    // Someone who guesses must not lock out the users who share the address.
    if (!this.#lastSeenValid.has(token)) this.limits.assertWithin('failure', ip);
    const principal = await this.principalOf(token);
    if (principal) {
      this.#lastSeenValid.set(token, true);
      this.limits.spend('user', String(principal.user_id));
    } else {
      this.#lastSeenValid.delete(token);
      this.limits.spend('failure', ip);
    }
    return principal;
  }

  async principalOf(token: string): Promise<Principal | null> {
    if (token.length > MAX_TOKEN_LENGTH) return null;
    const last = this.#questions.get(token);
    const { answer } = last && performance.now() - last.askedAt < TRUSTED_MS ? last : this.#ask(token);
    const principal = await answer;
    return principal && Date.parse(principal.expires_at) > Date.now() ? principal : null;
  }

  forget(token: string): void {
    this.#questions.delete(token);
  }

  #ask(token: string): Question {
    const askedAt = performance.now();
    const question = { askedAt, answer: this.bus.call(AUTH.authenticate, { token }, AUTH_TIMEOUT_MS) };
    this.#questions.set(token, question);
    return question;
  }
}
