import { ServiceError } from '@noetl/messaging';
import { once } from 'node:events';
import { EventStream } from '../routes/route';
import { whileAllowed } from './while-allowed';

const EVENT = { event: 'first', data: null };
const stream = new EventStream(async function* (signal) {
  yield EVENT;
  if (!signal.aborted) await once(signal, 'abort');
});

let closed: AbortController;
const open = (check: () => Promise<void>) =>
  whileAllowed(stream, check).open(closed.signal)[Symbol.asyncIterator]();

beforeEach(() => {
  closed = new AbortController();
});
afterEach(() => closed.abort());

it('ends a quiet stream with the refusal', async () => {
  let refusal: Error | null = null;
  const events = open(() => (refusal ? Promise.reject(refusal) : Promise.resolve()));
  expect((await events.next()).value).toBe(EVENT);
  refusal = new ServiceError('forbidden', 'no longer');
  await expect(events.next()).rejects.toBe(refusal);
});

it.each([
  ['sends it if the session has lasted', undefined, { value: EVENT, done: false }],
  ['drops it if the session has ended', new ServiceError('unauthenticated', 'ended'), 'ended'],
])('holds an event through an outage, and %s', async (_case, refusal, outcome) => {
  let outages = 4;
  const events = open(async () => {
    if (outages-- > 0) throw new ServiceError('unavailable', 'away');
    if (refusal) throw refusal;
  });
  expect(await events.next().catch(({ message }) => message)).toEqual(outcome);
});
