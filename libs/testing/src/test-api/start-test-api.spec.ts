import { startTestApi, type TestApi } from './start-test-api';

let api: TestApi;

beforeEach(async () => {
  api = await startTestApi();
});
afterEach(() => api.close());

const call = (path: string, init?: RequestInit) => fetch(api.url + path, init);
const status = async (path: string, init?: RequestInit) => (await call(path, init)).status;
const body = async (path: string, init?: RequestInit) => JSON.parse(await (await call(path, init)).text());

describe('routing', () => {
  it('tells an unknown path, a wrong method and a bad parameter apart', async () => {
    expect(await body('/health')).toEqual({ status: 'ok' });
    expect(await status('/api/v1/nothing')).toBe(404);
    expect(await status('/api/v1/flaky/reset')).toBe(405);
    expect(await body('/api/v1/assessments?page=1.5')).toEqual({ detail: 'page must be a whole number' });
  });

  it('closes while a request is stalled', async () => {
    const other = await startTestApi();
    const stalled = fetch(`${other.url}/api/v1/concurrency/probe?delay_seconds=500`).catch(() => 'dropped');
    const stats = `${other.url}/api/v1/concurrency/stats`;
    while (JSON.parse(await (await fetch(stats)).text()).active === 0);
    await other.close();
    expect(await stalled).toBe('dropped');
  });
});

describe('paging', () => {
  it('ends page numbers and offsets at the 35th item', async () => {
    const last = await body('/api/v1/assessments?page=4');
    expect(last.data.at(-1)).toEqual({ id: 35, name: 'Assessment 35', score: 85 });
    expect(last.paging).toEqual({ hasMore: false, page: 4, pageSize: 10, total: 35 });
    expect((await body('/api/v1/assessments?page=5')).data).toEqual([]);
    expect(await body('/api/v1/users?offset=34')).toMatchObject({ users: [{ id: 35 }], has_more: false });
  });

  it('follows cursors from an empty one to null', async () => {
    const sizes = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await body(`/api/v1/events?cursor=${encodeURIComponent(cursor)}`);
      sizes.push(page.events.length);
      cursor = page.next_cursor;
    }
    expect(sizes).toEqual([10, 10, 10, 5]);
  });

  it('pads heavy items to the size asked for', async () => {
    const { data, paging } = await body('/api/v1/heavy?pageSize=1&payload_kb=2');
    expect([data[0].payload.length, paging.total]).toEqual([2048, 100]);
  });

  it('keeps a linked reference chain two pages long', async () => {
    const { data, refs, paging } = await body('/api/v1/reference-chain/items?page=16');
    expect(data.at(-1)).toMatchObject({ record_ref: 'record-000382', prev_ref: 'record-000381' });
    expect([refs.chain_length, paging.nextPage]).toEqual([2, null]);
  });
});

describe('faults', () => {
  it('fails a flaky page once for each reset', async () => {
    const flaky = '/api/v1/flaky?page=2&fail_on=1,2';
    expect([await status(flaky), await status(flaky)]).toEqual([500, 200]);
    await call('/api/v1/flaky/reset', { method: 'POST' });
    expect(await status(flaky)).toBe(500);
  });

  it('gives the error asked for', async () => {
    const response = await call('/api/v1/errors?error_type=503&retry_after=2');
    expect([response.status, response.headers.get('retry-after')]).toEqual([503, '2']);
    expect(await status('/api/v1/errors?error_type=auth')).toBe(401);
  });

  it('refuses requests over the rate limit', async () => {
    const statuses = await Promise.all([1, 2, 3].map(() => status('/api/v1/rate-limited')));
    expect(statuses.sort()).toEqual([200, 200, 429]);
  });

  it('counts overlapping probes', async () => {
    await Promise.all([1, 2].map(() => call('/api/v1/concurrency/probe?delay_seconds=0.5')));
    expect(await body('/api/v1/concurrency/stats')).toEqual({
      started: 2,
      completed: 2,
      active: 0,
      max_active: 2,
    });
  });
});

describe('patients', () => {
  it('agrees on the page count between a chart and a batch', async () => {
    const { paging } = await body('/api/v1/patient/assessments?patientId=1001');
    const { rows } = await body('/api/v1/pft/batch/assessments?patientIds=1001');
    expect(rows).toHaveLength(paging.total);
    expect(rows.at(-1)).toMatchObject({ facility_mapping_id: 2, is_last_page: true });
    expect(await status(`/api/v1/patient/assessments?patientId=1001&page=${paging.total + 1}`)).toBe(404);
  });

  it('has details for the assessments that a chart names', async () => {
    const [id] = (await body('/api/v1/patient/assessments?patientId=1')).data[0].mdsAssessmentIds;
    expect((await body(`/api/v1/pft/mds/details?assessmentId=${id}`)).rows).toEqual([
      { assessment_id: id, payload: await body(`/api/v1/mds/assessment/${id}`) },
    ]);
  });
});

describe('httpbin', () => {
  it('echoes the query, the headers and a JSON body', async () => {
    const init = { method: 'PUT', headers: { 'x-trace-id': 't' }, body: '{"n":1}' };
    expect(await body('/httpbin/anything/a/b?one=1&two=1&two=2', init)).toMatchObject({
      method: 'PUT',
      args: { one: '1', two: ['1', '2'] },
      headers: { 'X-Trace-Id': 't' },
      json: { n: 1 },
    });
  });

  it('separates the fields of a form from its files', async () => {
    const form = new FormData();
    form.set('name', 'user1');
    form.set('upload', new Blob(['a,b']), 'rows.csv');
    expect(await body('/httpbin/post', { method: 'POST', body: form })).toMatchObject({
      form: { name: 'user1' },
      files: { upload: 'a,b' },
    });
  });

  it('checks credentials', async () => {
    const headers = { authorization: `Basic ${btoa('user1:pw')}` };
    expect(await status('/httpbin/basic-auth/user1/pw', { headers })).toBe(200);
    expect(await status('/httpbin/basic-auth/user1/other', { headers })).toBe(401);
    expect(await status('/httpbin/bearer')).toBe(401);
  });

  it('redirects, compresses and takes status codes in turn', async () => {
    expect((await body('/httpbin/redirect/2')).url).toBe(`${api.url}/httpbin/get`);
    expect((await body('/httpbin/gzip')).gzipped).toBe(true);
    expect(await status('/httpbin/status/503,200')).toBe(503);
    expect(await status('/httpbin/status/503,200')).toBe(200);
  });
});

describe('JSONPlaceholder', () => {
  it('lists, filters and nests', async () => {
    expect(await body('/jsonplaceholder/posts')).toHaveLength(100);
    expect(await body('/jsonplaceholder/todos?userId=2&completed=true&_limit=2')).toMatchObject([
      { id: 22 },
      { id: 24 },
    ]);
    expect(await body('/jsonplaceholder/posts/2/comments')).toEqual(
      await body('/jsonplaceholder/comments?postId=2'),
    );
  });

  it('answers a write without keeping it', async () => {
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"title":"t"}' };
    expect(await body('/jsonplaceholder/posts', init)).toEqual({ title: 't', id: 101 });
    expect(await status('/jsonplaceholder/posts/101')).toBe(404);
  });
});

describe('Open-Meteo', () => {
  const forecast = '/open-meteo/v1/forecast?latitude=50&longitude=10';

  it('gives the same noon temperature in every form', async () => {
    const forms = 'current_weather=True&current=temperature_2m&hourly=temperature_2m';
    const weather = await body(`${forecast}&${forms}&daily=temperature_2m_max&forecast_days=1`);
    expect(weather).toMatchObject({
      current_weather: { temperature: 17 },
      current: { temperature_2m: 17 },
      daily: { time: ['2025-06-01'], temperature_2m_max: [17] },
    });
    expect(weather.hourly.temperature_2m[12]).toBe(17);
  });

  it('converts to Fahrenheit and refuses an unknown variable', async () => {
    expect(await body(`${forecast}&current=temperature_2m&temperature_unit=fahrenheit`)).toMatchObject({
      current: { temperature_2m: 62.6 },
      current_units: { temperature_2m: '°F' },
    });
    expect(await status(`${forecast}&hourly=mood`)).toBe(400);
  });
});
