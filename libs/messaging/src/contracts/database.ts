import type { Value, ValueMap } from '@noetl/template';
import { z } from 'zod';
import { opaque, rpc } from '../contract';

const statement = z.object({
  query: z.string().optional(),
  procedure: z.string().optional(),
  parameters: opaque<Value[] | ValueMap>().optional(),
  schema: z.string().optional(),
  database: z.string().optional(),
  /** Without one, the statement runs on the system database. */
  credential: z.string().optional(),
});

export interface StatementResult {
  readonly status: 'ok' | 'error';
  readonly result: readonly Value[] | null;
  readonly error: string | null;
}

export interface SchemaReport {
  readonly tables: readonly string[];
  readonly missing: readonly string[];
}

export const DATABASE = {
  execute: rpc('noetl.database.execute', statement).replies<StatementResult>(),
  init: rpc('noetl.database.init', z.object({})).replies<SchemaReport>(),
  validate: rpc('noetl.database.validate', z.object({})).replies<SchemaReport>(),
};
