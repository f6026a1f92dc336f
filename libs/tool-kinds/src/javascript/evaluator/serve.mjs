// Answers one request at a time on descriptor 3. Plain JavaScript, as Node runs these files as they are.
import { Buffer } from 'node:buffer';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { describeThrown } from './describe-thrown.mjs';
import { evaluate } from './evaluate.mjs';
import { rememberSurroundings } from './surroundings.mjs';
import { toValue } from './to-value.mjs';

const marker = process.argv.pop();
const channel = new Socket({ fd: 3 });
const writers = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream));
const [, complain] = writers;
const restoreSurroundings = rememberSurroundings();

/** Fails the call in hand with an error that nothing caught. */
let interrupt;
process.on('uncaughtException', (error) => (interrupt ? interrupt(error) : process.exit(1)));
channel.on('close', () => process.exit());

answer({});
for await (const line of createInterface({ input: channel })) {
  answer(await serve(deserialize(Buffer.from(line, 'base64'))));
}

async function serve(request) {
  const resourcesBefore = await countResources();
  let isInterrupted = false;
  const outcome = await new Promise((resolve, reject) => {
    interrupt = (error) => {
      isInterrupted = true;
      reject(error);
    };
    // A rejection that nothing handles is only reported on the next turn of the event loop.
    evaluate(request).then(toValue).then(setImmediate).then(resolve, reject);
  }).then(
    (value) => ({ value }),
    (error) => failed(error, request),
  );
  const isQuiet = (await countResources()) <= resourcesBefore;
  interrupt = undefined;
  return { outcome, reusable: restoreSurroundings() && isQuiet && !isInterrupted };
}

function failed(error, request) {
  const { trace, ...failure } = describeThrown(error, request);
  complain(`${trace}\n`);
  return { failure };
}

/** The timers, sockets and children that would keep a program running. */
async function countResources() {
  await setImmediate();
  return process.getActiveResourcesInfo().length;
}

function answer(reply) {
  for (const write of writers) write(`${marker}\n`);
  channel.write(`${serialize(reply).toString('base64')}\n`);
}
