import { newsFor, REQUESTS, ServiceError } from '@noetl/messaging';
import { demandOnExecution, demandOnPath } from '../access/access';
import { ACTOR, isSystemPlaybook, refuseWiring } from '../access/system-playbooks';
export async function demandStart(visitor, request, cluster) {
  const parent = request.parent_execution_id;
  if (parent !== undefined) await demandOnExecution(visitor, 'execute', parent, cluster);
  const path = await cluster.paths.of(request);
  demandOnPath(visitor, 'execute', path);
  if (isSystemPlaybook(path)) refuseWiring(request.payload);
}
/** With the id of an event stream's client, the run's result is sent there. */
export async function startRun(visitor, request, clientId, cluster) {
  if (visitor.arrival.isInside && clientId === undefined) return cluster.owners.start(request);
  const { user_id } = visitor.user;
  const { payload, idempotency_key } = request;
  const playbook_path = await cluster.paths.of(request);
  const own = {
    ...request,
    caller: visitor.caller,
    payload: isSystemPlaybook(playbook_path) ? { ...payload, [ACTOR]: user_id } : payload,
  };
  if (clientId === undefined) return cluster.owners.start(own);
  if (idempotency_key) throw new ServiceError('invalid', 'give either client_id or an Idempotency-Key');
  const { bus, owners, site } = cluster;
  const client = { user_id, client_id: clientId };
  const { request_id } = await bus.call(REQUESTS.open, { ...client, playbook_path });
  const started = await owners
    .start({ ...own, payload: { ...own.payload, request_id, gateway_url: site.callbackOrigin } })
    .catch(async (error) => {
      await bus.call(REQUESTS.bind, { request_id, execution_id: null });
      throw error;
    });
  await bus.call(REQUESTS.bind, { request_id, execution_id: started.execution_id });
  // Its stream, if it has one open, can now watch the run.
  bus.call(newsFor(client), { kind: 'changed' }).catch(() => null);
  return { ...started, request_id };
}
