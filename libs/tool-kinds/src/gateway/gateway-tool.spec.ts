import type { GatewayLink } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { gatewayKind } from '.';
import { useTool } from '../../test/harness';

const sent: object[] = [];
const deliver: GatewayLink['progress'] = async (message) => {
  sent.push(message);
  return message.request_id === 'over' ? 'unknown' : 'queued';
};
const { run } = useTool(gatewayKind, { gateway: { callback: deliver, progress: deliver } });
const local = useTool(gatewayKind);
const SENDER = { request_id: 'r', execution_id: '1', step: 'test' };

beforeEach(() => void sent.splice(0));

it('sends a result in the name of the calling run', async () => {
  expect(await run({ request_id: 'r', data: false })).toEqual({
    delivered: true,
    request_id: 'r',
    outcome: 'queued',
  });
  expect(sent).toEqual([{ ...SENDER, status: 'success', data: false }]);
});

it('sends progress', async () => {
  await run({ request_id: 'r', action: 'progress', message: 'half', progress: 50 });
  expect(sent).toEqual([{ ...SENDER, message: 'half', progress: 50 }]);
});

it.each<[Value, object]>([
  ['broken', { message: 'broken' }],
  [
    { message: 'no', code: 403, data: [1] },
    { message: 'no', code: 403, data: [1] },
  ],
  [
    { message: 'no', code: 'PG_23505' },
    { message: 'no', data: { code: 'PG_23505' } },
  ],
])('sends the error %j', async (written, error) => {
  await run({ request_id: 'r', error: written });
  expect(sent).toEqual([{ ...SENDER, status: 'error', error }]);
});

it('says why nothing was delivered', async () => {
  expect(await run({ request_id: '' })).toMatchObject({ delivered: false, outcome: 'no_request' });
  expect(await local.run({ request_id: 'r' })).toMatchObject({ delivered: false, outcome: 'no_gateway' });
  expect(sent).toEqual([]);
  expect(await run({ request_id: 'over' })).toMatchObject({ delivered: false, outcome: 'unknown' });
});
