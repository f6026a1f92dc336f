import { json, type Routes } from '../route';

const IDLE = { started: 0, completed: 0, active: 0, max_active: 0 };

/** A slow route that records how many requests overlapped. */
export function concurrencyRoutes(): Routes {
  let current = { ...IDLE };

  return {
    'GET /api/v1/concurrency/probe': async ({ query, sleep }) => {
      const delay = query.number('delay_seconds', { fallback: 0, max: 600 });
      // A probe that spans a reset must not count against the new figures.
      const stats = current;
      const requestId = ++stats.started;
      const activeAtStart = ++stats.active;
      stats.max_active = Math.max(stats.max_active, activeAtStart);

      const startedAt = performance.now();
      try {
        await sleep(delay);
      } finally {
        stats.active--;
        stats.completed++;
      }
      return json({
        request_id: requestId,
        label: query.optional('label') ?? null,
        delay_seconds: delay,
        duration_seconds: Math.round(performance.now() - startedAt) / 1000,
        active_at_start: activeAtStart,
        ...stats,
      });
    },

    'GET /api/v1/concurrency/stats': () => json(current),

    'POST /api/v1/concurrency/reset': () => {
      current = { ...IDLE };
      return json({ status: 'reset' });
    },
  };
}
