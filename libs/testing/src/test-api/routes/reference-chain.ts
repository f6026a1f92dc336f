import { filler, pageNumber, pageOf, pageSize, payloadKilobytes, range } from '../pages';
import { type ApiRequest, json, type Reply, type Routes } from '../route';

/** Records and pages that each refer to the one before. */
export function referenceChainRoutes(): Routes {
  return {
    'GET /api/v1/reference-chain/items': items,
    'GET /api/v1/reference-chain/detail/:id': detail,
  };
}

function items({ query }: ApiRequest): Reply {
  const page = pageNumber(query);
  const total = query.integer('total', { fallback: 382 });
  const payload = filler(payloadKilobytes(query, 1));
  const { ids, paging } = pageOf(page, pageSize(query, 25), total);

  // A linked chain stays two pages long; any other mode grows with every page.
  const mode = query.optional('ref_mode') ?? 'linked';
  const chain = range(mode === 'linked' ? Math.max(1, page - 1) : 1, page).map((n) => reference('page', n));

  return json({
    data: ids.map((id) => ({ record_id: id, ...recordReferences(id), batch: page, payload })),
    paging: { ...paging, total, nextPage: paging.hasMore ? page + 1 : null },
    refs: {
      mode,
      page_ref: reference('page', page),
      prev_page_ref: reference('page', page - 1),
      next_page_ref: paging.hasMore ? reference('page', page + 1) : null,
      chain,
      chain_length: chain.length,
    },
  });
}

function detail({ path, query }: ApiRequest): Reply {
  const id = path.integer('id', { min: 1 });
  const score = 40 + (id % 60);
  return json({
    record_id: id,
    status: 'ok',
    refs: recordReferences(id),
    summary: { classification: score >= 70 ? 'high' : 'normal', score },
    payload: filler(payloadKilobytes(query, 1)),
  });
}

function recordReferences(id: number): { record_ref: string | null; prev_ref: string | null } {
  return { record_ref: reference('record', id), prev_ref: reference('record', id - 1) };
}

function reference(kind: 'record' | 'page', position: number): string | null {
  return position < 1 ? null : `${kind}-${String(position).padStart(6, '0')}`;
}
