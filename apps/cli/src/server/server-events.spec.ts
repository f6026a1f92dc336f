import { Readable } from 'node:stream';
import { readEvents } from './server-events';

const STREAM =
  ': ping\n\nid: 1\nevent: output\ndata: "a\u2028b: c"\n\nevent: end\r\ndata: {}\r\n\r\nid: 2\ndata: cut off\n';

test.each([
  ['whole', [STREAM]],
  ['a character at a time', [...STREAM]],
])('the complete events are read from a stream that comes %s', async (_name, chunks) => {
  const events = [];
  for await (const event of readEvents(Readable.from(chunks))) events.push(event);
  expect(events).toEqual([
    { id: '1', event: 'output', data: '"a\u2028b: c"' },
    { event: 'end', data: '{}' },
  ]);
});
