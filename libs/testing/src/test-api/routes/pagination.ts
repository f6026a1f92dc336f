import {
  COLLECTION_SIZE,
  filler,
  PAGE_SIZE,
  pageNumber,
  pageOf,
  pageSize,
  payloadKilobytes,
  range,
} from '../pages';
import { type ApiRequest, json, problem, type Reply, type Routes } from '../route';

const HEAVY_COLLECTION_SIZE = 100;

/** One collection for each style of paging: by page number, by offset and by cursor. */
export function paginationRoutes(): Routes {
  return {
    'GET /api/v1/assessments': assessments,
    'GET /api/v1/users': users,
    'GET /api/v1/events': events,
    'GET /api/v1/heavy': heavyAssessments,
  };
}

function assessments({ query }: ApiRequest): Reply {
  const { ids, paging } = pageOf(pageNumber(query), pageSize(query));
  return json({
    data: ids.map((id) => ({ id, name: `Assessment ${id}`, score: score(id) })),
    paging: { ...paging, total: COLLECTION_SIZE },
  });
}

function users({ query }: ApiRequest): Reply {
  const offset = query.integer('offset', { fallback: 0 });
  const limit = query.integer('limit', { fallback: PAGE_SIZE, min: 1 });
  const ids = range(offset + 1, Math.min(offset + limit, COLLECTION_SIZE));
  return json({
    users: ids.map((id) => ({ id, username: `user${id}`, email: `user${id}@example.com` })),
    has_more: offset + limit < COLLECTION_SIZE,
    offset,
    limit,
    total: COLLECTION_SIZE,
  });
}

function events({ query }: ApiRequest): Reply {
  const cursor = query.optional('cursor');
  const page = cursor === undefined ? 1 : Number(Buffer.from(cursor, 'base64').toString());
  if (!Number.isInteger(page) || page < 1) return problem(400, 'Invalid cursor');

  const limit = query.integer('limit', { fallback: PAGE_SIZE, min: 1 });
  const { ids, paging } = pageOf(page, limit);
  return json({
    events: ids.map((id) => ({
      id,
      type: 'user_action',
      timestamp: `2024-01-${String((id % 28) + 1).padStart(2, '0')}T12:00:00Z`,
      data: { action: `event_${id}` },
    })),
    next_cursor: paging.hasMore ? btoa(String(page + 1)) : null,
    limit,
  });
}

function heavyAssessments({ query }: ApiRequest): Reply {
  const kilobytes = payloadKilobytes(query, 10);
  const { ids, paging } = pageOf(pageNumber(query), pageSize(query), HEAVY_COLLECTION_SIZE);
  return json({
    data: ids.map((id) => ({
      id,
      name: `Heavy Assessment ${id}`,
      score: score(id),
      category: `category_${id % 5}`,
      metadata: { version: 1, tags: [`tag_${id % 3}`] },
      description: `Assessment ${id} with ${kilobytes} KB of padding`,
      payload: filler(kilobytes),
    })),
    paging: { ...paging, total: HEAVY_COLLECTION_SIZE },
    meta: { payload_kb_per_item: kilobytes, estimated_response_kb: kilobytes * ids.length },
  });
}

function score(id: number): number {
  return 50 + (id % 50);
}
