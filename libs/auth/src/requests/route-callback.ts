import {
  awaitedCallback,
  NoResponderError,
  type Bus,
  type Callback,
  type CallbackFate,
} from '@noetl/messaging';
import { OWN_REQUEST_ID } from '../playbooks/playbook-runs';
import type { StreamRequests } from './stream-requests';

/** A callback comes to any replica. It is for one that waits on a system playbook, or else for a client. */
export async function routeCallback(
  callback: Callback,
  bus: Bus,
  requests: StreamRequests,
): Promise<CallbackFate> {
  if (!OWN_REQUEST_ID.test(callback.request_id)) return requests.answer(callback);
  try {
    return await bus.call(awaitedCallback(callback.request_id), callback);
  } catch (error) {
    if (error instanceof NoResponderError) return 'unknown';
    throw error;
  }
}
