import type { Value } from '@noetl/template';

/** The way back to a client that waits for a run. Both methods keep trying until the signal aborts. */
export interface GatewayLink {
  callback(callback: GatewayCallback, signal: AbortSignal): Promise<Delivery>;
  progress(progress: GatewayProgress, signal: AbortSignal): Promise<Delivery>;
}

/** `queued` waits for a client that is not connected. `unknown` is a request that is over, or another run's. */
export type Delivery = 'delivered' | 'queued' | 'unknown';

interface Sender {
  readonly request_id: string;
  readonly execution_id: string;
  readonly step: string;
}

export interface GatewayCallback extends Sender {
  readonly status: string;
  readonly data?: Value;
  readonly error?: { readonly code?: number; readonly message: string; readonly data?: Value };
}

export interface GatewayProgress extends Sender {
  readonly message?: string;
  readonly progress?: number;
}
