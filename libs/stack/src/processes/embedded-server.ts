import type { Supervised } from './supervised';

export interface EmbeddedServer {
  readonly url: string;
  /** Stopping and starting this makes an outage, after which the address and the data are the same. */
  readonly process: Supervised;
  /** For good: it also removes what was temporary. */
  stop(): Promise<void>;
}
