import { EXECUTIONS, logGrew, ServiceError } from '@noetl/messaging';
import { text } from 'node:stream/consumers';
import { ID, Stage, until } from '../../test/harness';

const stage = new Stage();
const STREAM = `GET /api/executions/${ID}/stream`;
const PING = ': ping\n\n';
const END = `event: end\ndata: {"execution_id":"${ID}"}\n\n`;

const entry = (seq: number) => ({ seq, event: { type: 'output', line: `a\n${seq}` } });
const frame = (seq: number) => `id: ${seq}\nevent: output\ndata: {"type":"output","line":"a\\n${seq}"}\n\n`;

/** A log that gives two entries to a page, and that the test goes on to change. */
async function serveLog(log: { length: number; hasEnded?: boolean; error?: ServiceError }) {
  const reads = await stage.serve(EXECUTIONS.log, ({ after }) => {
    if (log.error) throw log.error;
    const entries = [after + 1, after + 2].filter((seq) => seq <= log.length).map(entry);
    return { entries, complete: log.hasEnded === true && after + 2 >= log.length };
  });
  return { log, reads };
}

const nudge = () => stage.bus.publish(logGrew(ID), null);

it('gives every page of an ended execution, and then the end', async () => {
  await serveLog({ length: 5, hasEnded: true });
  expect(await stage.gateway.send(STREAM)).toMatchObject({
    headers: { 'content-type': 'text/event-stream; charset=utf-8', 'cache-control': 'no-store' },
    text: PING + [1, 2, 3, 4, 5].map(frame).join('') + END,
  });
});

it('resumes from `after`, or from Last-Event-ID if there is one', async () => {
  await serveLog({ length: 3, hasEnded: true });
  expect((await stage.gateway.send(`${STREAM}?after=1`)).text).toBe(PING + frame(2) + frame(3) + END);
  expect((await stage.gateway.send(`${STREAM}?after=1`, { headers: { 'Last-Event-ID': '3' } })).text).toBe(
    PING + END,
  );
});

it('is a plain 404 for an unknown execution', async () => {
  await serveLog({ length: 0, error: new ServiceError('not_found', 'no such execution') });
  expect(await stage.gateway.send(STREAM)).toMatchObject({
    status: 404,
    body: { detail: 'no such execution' },
  });
});

it('reads at each nudge', async () => {
  const { log, reads } = await serveLog({ length: 0 });
  const received = text(await stage.gateway.open(STREAM));
  // Polling alone would not get through so many within the test's time.
  while (log.length < 100) {
    await until(() => reads.at(-1)?.after === log.length);
    log.length += 1;
    nudge();
  }
  log.hasEnded = true;
  nudge();
  expect((await received).match(/^id: /gm)).toHaveLength(100);
});

it('rides out an outage, and catches up without a nudge', async () => {
  const { log, reads } = await serveLog({ length: 1 });
  const received = text(await stage.gateway.open(STREAM));
  log.error = new ServiceError('unavailable', 'Postgres is down');
  const readsBefore = reads.length;
  await until(() => reads.length > readsBefore);
  Object.assign(log, { error: undefined, length: 2, hasEnded: true });
  expect(await received).toBe(PING + frame(1) + frame(2) + END);
});

it('says why if the execution is deleted meanwhile', async () => {
  const { log } = await serveLog({ length: 1 });
  const received = text(await stage.gateway.open(STREAM));
  log.error = new ServiceError('not_found', 'gone');
  nudge();
  expect(await received).toBe(`${PING}${frame(1)}event: error\ndata: {"detail":"gone"}\n\n`);
});

it('is closed by a drain, without an end, so that its client resumes elsewhere', async () => {
  await serveLog({ length: 1 });
  const gateway = await stage.startGateway({ NOETL_DRAIN_SECONDS: '3600' });
  const received = text(await gateway.open(STREAM));
  await gateway.stop();
  expect(await received).toBe(PING + frame(1));
});

describe('a client that stops reading', () => {
  const stall = async () => {
    const event = { type: 'output', line: 'x'.repeat(2 ** 19) };
    const reads = await stage.serve(EXECUTIONS.log, ({ after }) => ({
      entries: [{ seq: after + 1, event }],
    }));
    await stage.serve(EXECUTIONS.value, () => null);
    const gateway = await stage.startGateway({ NOETL_DRAIN_SECONDS: '3600' });
    const response = (await gateway.open(STREAM)).on('error', () => undefined);
    // A stream that ran free would read a page for each of these round trips.
    for (let trip = 0; trip < 200; trip += 1) await gateway.send(`GET /api/executions/${ID}/results/abc`);
    return { gateway, reads, response };
  };

  it('holds the reading back until it goes on', async () => {
    const { reads, response } = await stall();
    expect(reads.length).toBeLessThan(80);
    response.resume();
    await until(() => reads.length > 80);
    response.destroy();
  });

  it('does not hold up a drain', async () => {
    const { gateway, response } = await stall();
    await gateway.stop();
    await expect(text(response)).rejects.toThrow('aborted');
  });
});

it('stops listening when its client leaves', async () => {
  await serveLog({ length: 0 });
  const gateway = await stage.startGateway();
  const subscribe = jest.spyOn(gateway.bus, 'subscribe');
  const response = await gateway.open(STREAM);
  const subscription: { isClosed(): boolean } = subscribe.mock.results[0]!.value;
  expect(subscription.isClosed()).toBe(false);
  response.destroy();
  await until(() => subscription.isClosed());
});
