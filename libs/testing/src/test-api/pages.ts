import type { RequestParameters } from './request-parameters';

/** How many items a collection holds unless its route says otherwise. */
export const COLLECTION_SIZE = 35;
export const PAGE_SIZE = 10;

export interface Page {
  readonly ids: number[];
  readonly paging: { readonly hasMore: boolean; readonly page: number; readonly pageSize: number };
}

/** The whole numbers from `first` to `last`, both included. */
export function range(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);
}

export function pageOf(page: number, pageSize = PAGE_SIZE, total = COLLECTION_SIZE): Page {
  const end = page * pageSize;
  return {
    ids: range(end - pageSize + 1, Math.min(end, total)),
    paging: { hasMore: end < total, page, pageSize },
  };
}

export function pageNumber(query: RequestParameters): number {
  return query.integer('page', { fallback: 1, min: 1 });
}

export function pageSize(query: RequestParameters, fallback = PAGE_SIZE): number {
  return query.integer('pageSize', { fallback, min: 1, max: 10_000 });
}

export function payloadKilobytes(query: RequestParameters, fallback: number): number {
  return query.integer('payload_kb', { fallback, max: 1024 });
}

export function filler(kilobytes: number): string {
  return 'x'.repeat(kilobytes * 1024);
}
