import type { Value } from '@noetl/template';
import { z } from 'zod';
import { id, rpc, topic, type Rpc, type Topic } from '../contract';

/** A run that a client of the event stream has started, and whose result it has not yet been given. */
export interface PendingRequest {
  readonly request_id: string;
  readonly execution_id: string | null;
  readonly playbook_path: string;
  /** From the playbook's callback, or else from the end of its run. */
  readonly result?: {
    readonly status: string;
    readonly data?: Value;
    readonly error?: { readonly code?: number; readonly message: string; readonly data?: Value };
  };
}

/** A client id means something only together with its user. */
const client = z.object({ user_id: z.int(), client_id: z.string() });

export type StreamClient = z.infer<typeof client>;

const value = z.custom<Value>();

const callback = z.object({
  request_id: z.string(),
  /** Over NATS it is the run that sends this, which must be the request's own. */
  execution_id: id.optional(),
  step: z.string().optional(),
  status: z.string(),
  data: value.optional(),
  error: z.object({ code: z.int().optional(), message: z.string(), data: value.optional() }).optional(),
});

export type Callback = z.infer<typeof callback>;

const progress = z.object({
  request_id: z.string(),
  execution_id: id.optional(),
  step: z.string().optional(),
  message: z.string().optional(),
  progress: z.number().optional(),
});

export type Progress = z.infer<typeof progress>;

/** `queued` waits for a client that is not connected. An id is `unknown` once it has been used. */
export type CallbackFate = 'delivered' | 'queued' | 'unknown';

/** Served for every id at once, as `callbackFor('*')`. */
export function callbackFor(requestId: string): Rpc<Callback, CallbackFate> {
  return rpc(
    `noetl.callbacks.${/^(?:[\w-]{1,64}|\*)$/.test(requestId) ? requestId : 'malformed'}`,
    callback,
  ).replies<CallbackFate>();
}

/** Served by the replica that waits for this callback from a system playbook, for as long as it waits. */
export function awaitedCallback(requestId: string): Rpc<Callback, CallbackFate> {
  return { ...callbackFor(requestId), subject: `noetl.auth.awaited.${requestId}` };
}

export const REQUESTS = {
  /** Before the run starts, so that even the quickest callback finds it. */
  open: rpc('noetl.requests.open', client.extend({ playbook_path: z.string() })).replies<{
    request_id: string;
  }>(),
  /** With null, the run could not be started, and the request is dropped. */
  bind: rpc(
    'noetl.requests.bind',
    z.object({ request_id: z.string(), execution_id: id.nullable() }),
  ).replies<null>(),
  /** A request whose run has ended without a callback gets the run's result here. */
  pending: rpc('noetl.requests.pending', client).replies<PendingRequest[]>(),
  /** The client has been given the result. */
  close: rpc('noetl.requests.close', client.extend({ request_id: z.string() })).replies<null>(),
  progress: rpc('noetl.requests.progress', progress).replies<CallbackFate>(),
};

export type ClientNews =
  { readonly kind: 'changed' } | { readonly kind: 'progress'; readonly progress: Progress };

/** Answered by the gateway that holds the client's stream. After `changed`, it asks for `pending`. */
export function newsFor(client: StreamClient): Rpc<ClientNews, null> {
  const news = z.union([
    z.object({ kind: z.literal('changed') }),
    z.object({ kind: z.literal('progress'), progress }),
  ]);
  return rpc<ClientNews>(subjectOf(client), news).replies<null>();
}

/** Carries the id of a client's newest stream, so that its older ones end. */
export function streamOpened(client: StreamClient): Topic<string> {
  return topic(`${subjectOf(client)}.opened`, z.string());
}

function subjectOf({ user_id, client_id }: StreamClient): string {
  return `noetl.clients.${user_id}.${Buffer.from(client_id).toString('base64url')}`;
}
