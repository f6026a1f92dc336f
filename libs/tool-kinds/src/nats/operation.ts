import type { ValueMap } from '@noetl/template';
import type { Request } from './request';
import type { Session } from './session';

export const OPERATION_NAMES = [
  ...['kv_get', 'kv_put', 'kv_delete', 'kv_purge', 'kv_keys'],
  ...['object_get', 'object_put', 'object_delete', 'object_list', 'object_info'],
  ...['js_publish', 'publish'],
] as const;

export type OperationName = (typeof OPERATION_NAMES)[number];

export type Operation = (session: Session, request: Request) => Promise<ValueMap>;

export type Operations<Prefix extends string> = Record<
  Extract<OperationName, `${Prefix}${string}`>,
  Operation
>;
