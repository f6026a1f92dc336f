import { useDatabase, useServer } from '../test/fixtures';
import { complete, failing, type TestOptions } from '../test/harness';

const database = useDatabase();
const server = useServer();

const DOCKS = [
  { code: 'north', berth: 4 },
  { code: 'south', berth: 9 },
];
const options = (): TestOptions => ({
  payload: { api: server.url, dock: DOCKS[0]!, docks: DOCKS, store: 'pg_test' },
  credentials: [database.credential],
  env: { NOETL_SECRET_HARBOUR_KEY: 'k-55-harbour' },
});
const request = (fields: string): string =>
  `- { step: start, next: ask }\n- { step: ask, tool: http, endpoint: "{{ api }}/tides", ${fields} }`;

describe('an http step sends', () => {
  const BERTH = '{ berth: "{{ dock.berth }}" }';

  it.each([
    ['"params" as the query', `method: GET, params: ${BERTH}`, { berth: '4' }, null],
    ['"payload" as the body', `method: POST, payload: ${BERTH}`, {}, { berth: 4 }],
    ['"data" as the query of a GET', `method: GET, data: ${BERTH}`, { berth: '4' }, null],
    ['"data" as the query of a DELETE', `method: DELETE, data: ${BERTH}`, { berth: '4' }, null],
    ['"data" as the body of a PUT', `method: PUT, data: ${BERTH}`, {}, { berth: 4 }],
    ['"data" as the body of a PATCH', `method: PATCH, data: ${BERTH}`, {}, { berth: 4 }],
    [
      'both parts of "data"',
      `method: POST, data: { query: { from: 2 }, body: { match: ${BERTH} } }`,
      { from: '2' },
      { match: { berth: 4 } },
    ],
    [
      '"data.query" before "params"',
      'method: GET, data: { query: { a: 1 } }, params: { b: 2 }',
      { a: '1' },
      null,
    ],
    ['"data" before "params"', 'method: GET, data: { a: 1 }, params: { b: 2 }', { a: '1' }, null],
    ['"params" when "data" is empty', 'method: GET, data: {}, params: { b: 2 }', { b: '2' }, null],
    [
      '"data.body" before "payload"',
      'method: POST, data: { body: { a: 1 } }, payload: { b: 2 }',
      {},
      { a: 1 },
    ],
    ['"data" before "payload"', 'method: POST, data: { a: 1 }, payload: { b: 2 }', {}, { a: 1 }],
    ['no query unless given one', 'method: GET', {}, null],
    ['no body unless given one', 'method: POST', {}, null],
  ])('%s', async (_name, fields, query, body) => {
    await complete(request(fields), options());
    const method = /method: (\w+)/.exec(fields)![1];
    expect(server.requests).toEqual([{ method, path: '/tides', query, body, headers: expect.anything() }]);
  });

  it.each([
    [
      'a header',
      () => request('headers: { Authorization: "Bearer {{ secret.harbour_key }}" }'),
      { headers: { authorization: 'Bearer k-55-harbour' } },
    ],
    [
      'a parameter',
      () =>
        '- { step: ask, tool: { kind: http, url: "{{ api }}", params: { key: "{{ secret.harbour_key }}", at: "{{ dock.code }}" } } }',
      { query: { key: 'k-55-harbour', at: 'north' } },
    ],
  ])('a secret in %s, and reports it nowhere', async (_name, playbook, sent) => {
    server.reply = (received) => ({ body: received });
    const run = await complete(playbook(), options());
    expect(server.requests).toMatchObject([sent]);
    expect(JSON.stringify(run)).not.toContain('k-55-harbour');
  });
});

describe('an http step', () => {
  it('checks what it sends and what comes back', async () => {
    const fields = (returns: string): string =>
      `headers: { User-Agent: Pilot/2 }, data: { depth: -1.5, days: 3 }, assert: { expects: [data.depth, data.days], returns: [${returns}] }`;
    await complete(request(fields('data.url, data.elapsed, data.payload')), options());
    expect(server.requests).toMatchObject([
      { query: { depth: '-1.5', days: '3' }, headers: { 'user-agent': 'Pilot/2' } },
    ]);
    expect((await failing(request(fields('data.height')), options())).error?.message).toContain(
      'data.height',
    );
  });

  it('posts an earlier response, and saves part of its own to a variable', async () => {
    server.reply = ({ method }) => ({
      body: method === 'GET' ? { ship: 'Tern', flags: ['a', 'b'] } : { id: 61 },
    });
    const { result } = await complete(
      `
      - { step: lookup, tool: http, endpoint: "{{ api }}", next: book }
      - step: book
        tool: http
        method: POST
        endpoint: "{{ api }}/bookings"
        headers: { Content-Type: application/json }
        data: { ship: "{{ lookup.data.ship }}", flags: "{{ lookup.data.flags }}" }
        sink: { name: booking, data: "{{ this.data.id }}" }
        next: read
      - { step: read, tool: probe, say: "{{ booking }}" }`,
      options(),
    );
    expect(server.requests[1]).toMatchObject({ body: { ship: 'Tern', flags: ['a', 'b'] } });
    expect(result).toBe(61);
  });

  it('retries a server error, and no other', async () => {
    const playbook = request(
      'retry: { max_attempts: 3, initial_delay: 0.001, backoff_multiplier: 2.0, retry_when: "{{ status_code >= 500 and status_code < 600 }}" }',
    );
    server.reply = () => ({ status: [502, 503, 200][server.requests.length - 1] ?? 404 });
    await complete(playbook, options());
    expect((await failing(playbook, options())).error?.code).toBe('HTTP_404');
    expect(server.requests).toHaveLength(4);
  });

  it('gives any status as a result to a playbook that branches on it', async () => {
    server.reply = () => ({ status: 404 });
    const { trail } = await complete(
      `${request('next: [{ step: create, when: result.status == 404 }]')}\n- { step: create }`,
      options(),
    );
    expect(trail.at(-1)).toBe('create');
  });

  it('fails at its timeout, saying how long it waited', async () => {
    server.reply = () => new Promise(() => undefined);
    const { error } = await failing(request('timeout: 0.05'), options());
    expect(error).toMatchObject({ kind: 'timeout', message: expect.stringContaining('0.05') });
  });

  it.each([
    ['endpoint: "{{ docks }}"', 'url'],
    ['endpoint: "{{ api }}", data: "{{ docks }}"', 'data'],
  ])('refuses %s', async (fields, field) => {
    expect((await failing(`- { step: ask, tool: http, ${fields} }`, options())).error?.message).toContain(
      `"${field}"`,
    );
    expect(server.requests).toEqual([]);
  });
});

describe('an http loop', () => {
  beforeEach(() => {
    server.reply = ({ query, path }) => ({
      body: { now: { level: Number(query['berth'] ?? path.slice(1)) / 2 } },
    });
  });

  it.each(['sequential', 'parallel'])('in %s mode stores a row for each response', async (mode) => {
    await database.query(`CREATE TABLE levels_${mode} (dock text, level float, again float, answer int)`);
    await complete(
      `
      - step: measure
        tool:
          kind: http
          method: GET
          url: "{{ api }}/levels"
          headers: { Accept: application/json }
          params: { berth: "{{ quay.berth }}", unit: metre }
        loop: { in: "{{ workload.docks }}", iterator: quay, mode: ${mode} }
        case:
          - when: "{{ event.name == 'step.exit' and response is defined }}"
            then:
              sink:
                tool: { kind: postgres, auth: "{{ workload.store }}", table: levels_${mode} }
                args:
                  dock: "{{ quay.code }}"
                  level: "{{ response.data.now.level }}"
                  again: "{{ result.data.data.now.level }}"
                  answer: "{{ response.status_code }}"`,
      options(),
    );
    expect(
      server.requests.map(({ query, headers }) => [query['berth'], query['unit'], headers.accept]).sort(),
    ).toEqual([
      ['4', 'metre', 'application/json'],
      ['9', 'metre', 'application/json'],
    ]);
    expect(await database.query(`SELECT * FROM levels_${mode} ORDER BY dock`)).toEqual([
      { dock: 'north', level: 2, again: 2, answer: 200 },
      { dock: 'south', level: 4.5, again: 4.5, answer: 200 },
    ]);
  });

  it('written as an iterator upserts each body under a stable id', async () => {
    await database.query('CREATE TABLE readings (ref text PRIMARY KEY, body jsonb)');
    const { execution_id } = await complete(
      `
      - step: survey
        type: iterator
        element: quay
        collection: "{{ workload.docks }}"
        task:
          tool: http
          endpoint: "{{ api }}/{{ quay.berth }}"
          sink:
            tool: postgres
            auth: pg_test
            table: public.readings
            mode: upsert
            key: ref
            data:
              ref: "{{ execution_id }}/{{ quay.code }}/{{ survey.result_index }}"
              body: "{{ (this.data | tojson) if this is defined and this.data is defined else '' }}"
        set: { rounds: "{{ (ctx.rounds | default(0)) + 1 }}" }
        next: [{ step: survey, when: rounds < 2 }]`,
      options(),
    );
    expect(server.requests.map(({ path }) => path)).toEqual(['/4', '/9', '/4', '/9']);
    expect(await database.query('SELECT * FROM readings ORDER BY ref')).toEqual([
      { ref: `${execution_id}/north/0`, body: { now: { level: 2 } } },
      { ref: `${execution_id}/south/1`, body: { now: { level: 4.5 } } },
    ]);
  });
});
