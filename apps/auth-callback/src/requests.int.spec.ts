import {
  AUTH,
  callbackFor,
  newsFor,
  REQUESTS,
  type Callback,
  type ClientNews,
  type StreamClient,
} from '@noetl/messaging';
import { waitUntil } from '@noetl/testing';
import { randomUUID } from 'node:crypto';
import { client, refusal, SYSTEM, useHarness } from '../test/harness';

const auth = useHarness();

const newClient = (): StreamClient => ({ user_id: 1, client_id: `tab.* ${randomUUID()}` });
const pending = (owner: StreamClient) => auth.call(REQUESTS.pending, owner);
const callBack = (callback: Omit<Callback, 'status'>) =>
  auth.call(callbackFor(callback.request_id), { status: 'success', ...callback });

async function open(owner: StreamClient, execution_id?: string): Promise<string> {
  const { request_id } = await auth.call(REQUESTS.open, { ...owner, playbook_path: 'p' });
  if (execution_id) await auth.call(REQUESTS.bind, { request_id, execution_id });
  return request_id;
}

/** Does what the gateway does for a client, and gives the result once the run has ended. */
async function resultOf(path: string, payload?: object, owner = newClient()) {
  const request_id = await open(owner);
  const execution_id = await auth.cluster.api.execute(path, { ...payload, request_id });
  await auth.call(REQUESTS.bind, { request_id, execution_id });
  await auth.cluster.api.waitFor(execution_id);
  return (await pending(owner))[0]!.result;
}

const playbook = async (tool: string) =>
  (
    await auth.cluster.api.register(
      `{ metadata: { path: ${randomUUID()} }, workflow: [{ step: start, tool: ${tool} }] }`,
    )
  ).path;

describe("a client's request", () => {
  it('takes one of many callbacks, and keeps it until the client has it', async () => {
    const owner = newClient();
    const request_id = await open(owner, '7');
    const fates = await Promise.all(
      Array.from({ length: 10 }, (_, data) => callBack({ request_id, execution_id: '7', data })),
    );

    expect(fates.toSorted()).toEqual(['queued', ...Array(9).fill('unknown')]);
    const result = { status: 'success', data: fates.indexOf('queued') };
    expect(await pending(owner)).toEqual([{ request_id, execution_id: '7', playbook_path: 'p', result }]);

    await auth.call(REQUESTS.close, { ...owner, request_id });
    expect(await pending(owner)).toEqual([]);
    expect(await callBack({ request_id, execution_id: '7' })).toBe('unknown');
  });

  it('hears only its own execution, even before it is bound', async () => {
    const request_id = await open(newClient());
    const fates = Promise.all(['8', '7'].map((execution_id) => callBack({ request_id, execution_id })));
    await auth.call(REQUESTS.bind, { request_id, execution_id: '7' });
    expect(await fates).toEqual(['unknown', 'queued']);
  });

  it('is hidden from another user with the same client id', async () => {
    const owner = newClient();
    const stranger = { ...owner, user_id: 2 };
    const request_id = await open(owner);
    await auth.call(REQUESTS.close, { ...stranger, request_id });
    expect([await pending(stranger), await pending(owner)]).toMatchObject([[], [{ request_id }]]);
  });

  it('is dropped if its run could not start', async () => {
    const owner = newClient();
    await auth.call(REQUESTS.bind, { request_id: await open(owner), execution_id: null });
    expect(await pending(owner)).toEqual([]);
  });

  it.each(['', 'a.b *', randomUUID(), `auth-${'0'.repeat(32)}`])(
    'is unknown by an id that was never given out (%#)',
    async (request_id) => {
      expect(await callBack({ request_id, execution_id: '7' })).toBe('unknown');
    },
  );

  it('refuses a callback that is too large to keep', async () => {
    const request_id = await open(newClient(), '7');
    await expect(
      callBack({ request_id, execution_id: '7', data: 'x'.repeat(600_000) }),
    ).rejects.toMatchObject(refusal('too_large'));
  });

  it("tells a connected client of a run's progress and result", async () => {
    const owner = newClient();
    const news: ClientNews[] = [];
    auth.bus.serve(newsFor(owner), (item) => (news.push(item), null));
    const request = 'kind: gateway, request_id: "{{ request_id }}"';
    const path = await playbook(
      `[{ ${request}, action: progress, progress: 50 }, { ${request}, data: done }]`,
    );

    expect(await resultOf(path, {}, owner)).toEqual({ status: 'success', data: 'done' });
    expect(news).toMatchObject([{ kind: 'progress', progress: { progress: 50 } }, { kind: 'changed' }]);
  });

  it('gets the end of a run that does not call back', async () => {
    expect(await resultOf(await playbook('{ kind: noop, result: 42 }'))).toEqual({
      status: 'COMPLETED',
      data: 42,
    });
    expect(
      await resultOf(await playbook('{ kind: noop, result: { status: error, message: broken } }')),
    ).toEqual({
      status: 'FAILED',
      error: { message: expect.stringContaining('broken') },
    });
  });

  it('gets the answers of user_management', async () => {
    const path = `${SYSTEM}user_management`;
    expect(await resultOf(path, { action: 'list_roles' })).toMatchObject({
      status: 'COMPLETED',
      data: { count: 4 },
    });
    expect(await resultOf(path, { action: 'fly' })).toEqual({
      status: 'FAILED',
      error: { message: 'there is no action "fly"' },
    });
  });
});

describe("a system playbook's request", () => {
  it("is answered by the playbook's callback, and by nobody else's", async () => {
    const { token } = await auth.member();
    await auth.cluster.api.register(`
      metadata: { path: ${SYSTEM}check_playbook_access }
      workflow:
        - step: start
          tool:
            - { kind: gateway, request_id: '{{ request_id }}', data: { allowed: false, message: by callback } }
            - { kind: noop, result: { allowed: true } }`);
    const runs = await auth.runsOf('check_playbook_access');
    const starts = (await auth.bus.ready).subscribe('noetl.partition.*.start', { max: 1 });
    await auth.cluster.faults.stopService('worker');

    const answer = auth.call(AUTH.checkAccess, { token, client, action: 'view', path: 'a' });
    let request_id = '';
    for await (const start of starts) request_id = /auth-\w+/.exec(start.string())![0];
    await waitUntil(async () => (await auth.runsOf('check_playbook_access')) > runs);
    for (const execution_id of [undefined, '7']) {
      expect(await callBack({ request_id, execution_id, data: { allowed: true } })).toBe('unknown');
    }

    await auth.cluster.faults.startService('worker');
    expect(await answer).toMatchObject({ allowed: false, message: 'by callback' });
  });
});
