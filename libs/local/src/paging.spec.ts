import { useServer } from '../test/fixtures';
import { complete, failing } from '../test/harness';

const server = useServer();
const pagesAsked = (): (string | undefined)[] => server.requests.map(({ query }) => query['page']);

beforeEach(() => {
  server.reply = ({ query }) => {
    const page = Number(query['page']);
    return { body: { rows: [page * 10, page * 10 + 1], paging: { page, more: page < 3 } } };
  };
});

const ALL = [10, 11, 20, 21, 30, 31];
const NEXT_PAGE = 'params: { page: "{{ response.paging.page + 1 }}" }';

const paged = (turn: string, collect = '{ path: rows }', extra = ''): string => `
  - step: fetch
    tool: { kind: http, url: "${server.url}", params: { page: 1, size: 2 } }
    ${extra}
    case:
      - when: "{{ event.name == 'call.done' and response.paging.more }}"
        then: { collect: ${collect}, ${turn} }
      - when: "{{ event.name == 'call.done' }}"
        then: { collect: ${collect} }
    next: end
  - { step: end, tool: { kind: noop, result: "{{ ctx }}" } }`;

describe('paging by a case rule', () => {
  it.each([
    `retry: { ${NEXT_PAGE} }`,
    `retry: { args: { ${NEXT_PAGE} } }`,
    `call: { args: { ${NEXT_PAGE} } }`,
  ])('turns pages with %s, keeping the other parameters', async (turn) => {
    const { result, delays } = await complete(paged(turn));
    expect(server.requests.map(({ query }) => query)).toEqual(
      ['1', '2', '3'].map((page) => ({ page, size: '2' })),
    );
    expect(result).toMatchObject({
      value: ALL,
      _all_collected_items: ALL,
      _pagination: { pages_collected: 3, all_items: ALL },
    });
    expect(delays).toEqual([]);
  });

  it('follows a URL', async () => {
    await complete(paged(`retry: { url: "${server.url}/more?page={{ response.paging.page + 1 }}" }`));
    expect(pagesAsked()).toEqual(['1', '2', '3']);
  });

  it('stops with success and a warning at "max_attempts"', async () => {
    const { result, warnings } = await complete(paged(`retry: { max_attempts: 2, ${NEXT_PAGE} }`));
    expect(result).toMatchObject({ value: [10, 11, 20, 21] });
    expect(warnings).toEqual([expect.stringContaining('after 2 pages')]);
  });

  it.each([
    [
      'append',
      [
        [10, 11],
        [20, 21],
        [30, 31],
      ],
    ],
    ['extend', ALL],
    ['replace', [30, 31]],
  ])('can %s into a variable', async (mode, rows) => {
    const { steps } = await complete(
      paged(`retry: { ${NEXT_PAGE} }`, `{ from: response.data.rows, mode: ${mode}, into: rows }`),
    );
    expect(steps['end']?.result).toEqual({ rows });
  });

  it('gives variables the collected value', async () => {
    const { steps } = await complete(
      paged(`retry: { ${NEXT_PAGE} }`, undefined, 'vars: { rows: "{{ result.value }}" }'),
    );
    expect(steps['end']?.result).toEqual({ rows: ALL });
  });

  it('starts afresh for each loop item', async () => {
    const { result } = await complete(paged(`retry: { ${NEXT_PAGE} }`, undefined, 'loop: { in: [a, b] }'));
    expect(result).toMatchObject({ results: [{ value: ALL }, { value: ALL }] });
  });

  it('retries the page that failed, and collects it once', async () => {
    const { reply } = server;
    server.reply = (request) => (server.requests.length === 2 ? { status: 503 } : reply(request));
    const { result } = await complete(
      paged(`retry: { ${NEXT_PAGE} }`, undefined, 'retry: { initial_delay: 0.001 }'),
    );
    expect(pagesAsked()).toEqual(['1', '2', '2', '3']);
    expect(result).toMatchObject({ value: ALL });
  });

  it('fails on a path that the body lacks', async () => {
    expect((await failing(paged('log: x', '{ path: items }'))).error?.message).toContain('"items"');
  });
});

describe('paging without case rules', () => {
  it('by a jump and "iter"', async () => {
    const { result } = await complete(`
      - step: fetch
        tool:
          - name: page
            kind: http
            url: "${server.url}"
            params: { page: "{{ iter.page | default(1) }}" }
            set: { iter.rows: "{{ (iter.rows | default([])) + output.data.rows }}" }
            spec:
              policy:
                rules:
                  - when: output.data.paging.more
                    then: { do: jump, to: page, set: { iter.page: "{{ output.data.paging.page + 1 }}" } }
          - { kind: noop, result: "{{ iter.rows }}" }`);
    expect(result).toEqual(ALL);
  });

  it('by a backward arc and "ctx"', async () => {
    await complete(`
      - step: fetch
        tool: { kind: http, url: "${server.url}", params: { page: "{{ ctx.page | default(1) }}" } }
        set_ctx: { page: "{{ fetch.data.paging.page + 1 }}" }
        next: { arcs: [{ step: fetch, when: fetch.paging.more }] }`);
    expect(pagesAsked()).toEqual(['1', '2', '3']);
  });
});
