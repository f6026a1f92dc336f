import type { PendingRequest, Progress } from '@noetl/messaging';
import { VERSION } from '../version';
import type { ServerEvent } from '../routes/route';

// The frames of JSON-RPC 2.0 that the event stream is made of.

const RUN_FAILED = -32000;
const NOT_AUTHORIZED = -32002;

export function greeting(clientId: string, pending: readonly PendingRequest[]): ServerEvent {
  const pendingRequests = pending.map((request) => ({
    requestId: request.request_id,
    executionId: request.execution_id,
    playbookPath: request.playbook_path,
  }));
  const result = {
    protocolVersion: '2024-11-05',
    serverInfo: { name: 'noetl-gateway', version: VERSION },
    clientId,
    capabilities: { playbooks: true, callbacks: true },
    pendingRequests: pending.length > 0 ? pendingRequests : undefined,
  };
  return { event: 'message', data: { jsonrpc: '2.0', id: 1, result } };
}

export const PING = notification('ping');

export function resultOf(
  { request_id: requestId, execution_id: executionId }: PendingRequest,
  { status, data = null, error }: NonNullable<PendingRequest['result']>,
): ServerEvent {
  const outcome = error ? { error: { ...error, code: error.code ?? RUN_FAILED } } : { data };
  return notification('playbook/result', { requestId, executionId, status, ...outcome });
}

export function progressOf({ request_id, execution_id, ...rest }: Progress): ServerEvent {
  return notification('playbook/progress', { requestId: request_id, executionId: execution_id, ...rest });
}

/** The data of an `error` event. */
export function errorData(message: string, isRefusal: boolean): object {
  return { jsonrpc: '2.0', id: null, error: { code: isRefusal ? NOT_AUTHORIZED : RUN_FAILED, message } };
}

function notification(method: string, params?: object): ServerEvent {
  return { event: method, data: { jsonrpc: '2.0', method, params } };
}
