import { ServiceError } from '@noetl/messaging';
/** For callers to whom a missing record is an answer like any other. */
export async function unlessNotFound(call) {
  try {
    return await call;
  } catch (error) {
    if (error instanceof ServiceError && error.kind === 'not_found') return undefined;
    throw error;
  }
}
