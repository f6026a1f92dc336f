import { type Page, pageNumber, pageOf } from '../pages';
import { type ApiRequest, json, problem, type Reply, type Routes } from '../route';
import { SlidingWindow, tooManyRequests } from '../sliding-window';

const STALL_SECONDS = 30;

/** Routes that fail on demand, for retry and error policies. */
export function faultRoutes(): Routes {
  const requestedPages = new Set<number>();
  const window = new SlidingWindow();

  return {
    'GET /api/v1/flaky': ({ query }) => {
      const page = pageNumber(query);
      const fails = query.integers('fail_on').includes(page) && !requestedPages.has(page);
      requestedPages.add(page);
      return fails ? problem(500, `Page ${page} fails on its first request`) : json(items(page));
    },

    'POST /api/v1/flaky/reset': () => {
      requestedPages.clear();
      return json({ status: 'reset' });
    },

    'GET /api/v1/errors': chosenError,

    'GET /api/v1/rate-limited': ({ query }) => {
      const limit = query.integer('requests_per_second', { fallback: 2, min: 1 });
      if (!window.admit(limit)) return tooManyRequests(limit);
      const { data, paging } = items(pageNumber(query));
      return json({
        data: data.map((item) => ({ ...item, rate_limited: true })),
        paging,
        rate_limit: { requests_in_window: window.size, limit },
      });
    },
  };
}

async function chosenError({ query, sleep }: ApiRequest): Promise<Reply> {
  const type = query.optional('error_type');
  const detail = `Simulated error: ${type}`;
  switch (type) {
    case '429':
    case '503':
      return problem(Number(type), detail, {
        'retry-after': String(query.integer('retry_after', { fallback: 5 })),
      });
    case '403':
    case '404':
    case '500':
      return problem(Number(type), detail);
    case 'auth':
      return problem(401, detail);
    default:
      if (type === 'timeout') await sleep(STALL_SECONDS);
      return json(items(pageNumber(query)));
  }
}

function items(page: number): { data: { id: number; value: string }[]; paging: Page['paging'] } {
  const { ids, paging } = pageOf(page);
  return { data: ids.map((id) => ({ id, value: `item_${id}` })), paging };
}
