import { run } from '../test/harness';
import { useServer } from '../test/fixtures';

const server = useServer();
const keys = () => server.requests.map(({ headers }) => headers['idempotency-key']);

it('a request sent once keeps its key over retries, and has another for each item and each run', async () => {
  server.reply = () => ({ status: server.requests.length % 2 === 1 ? 503 : 200 });
  const playbook = `
    - step: a
      loop: { in: [1, 2] }
      tool: { kind: http, method: POST, url: '${server.url}', once: true, retry: { initial_delay: 0.001 } }`;
  await run(playbook);
  await run(playbook);
  const distinct = [...new Set(keys())];
  expect(distinct).toHaveLength(4);
  expect(keys()).toEqual(distinct.flatMap((key) => [key, key]));
});

it('each round of a jump, and a sink, is a request of its own', async () => {
  server.reply = () => ({ body: { more: server.requests.length < 2 } });
  await run(`
    - step: a
      tool:
        - name: send
          kind: http
          url: '${server.url}'
          once: true
          spec: { policy: { rules: [{ when: '{{ output.data.more }}', then: { do: jump, to: send } }] } }
      sink: { kind: http, url: '${server.url}', once: true }`);
  expect(new Set(keys()).size).toBe(3);
});

it('no key is sent unless asked for', async () => {
  await run(`- { step: a, tool: { kind: http, url: '${server.url}' } }`);
  expect(keys()).toEqual([undefined]);
});
