import type { KindSpec, ToolKind } from '@noetl/runner';
import { duckdbKind } from './duckdb';
import { fileKind } from './file';
import { gatewayKind } from './gateway';
import { gcsKind } from './gcs';
import { httpKind } from './http';
import { javascriptKind } from './javascript';
import { natsKind } from './nats';
import { postgresKind } from './postgres';
import { pythonKind } from './python';
import { redisKind } from './redis';
import { s3Kind } from './s3';
import { secretsKind } from './secrets';
import { shellKind } from './shell';
import { unavailableKinds } from './unavailable';

export type { ObjectContent, ObjectPage, ObjectStore, PageRequest } from './storage/object-store';
export { ObjectStores } from './storage/object-stores';

export const TOOL_KINDS: readonly ToolKind[] = [
  httpKind,
  postgresKind,
  duckdbKind,
  pythonKind,
  javascriptKind,
  shellKind,
  fileKind,
  gcsKind,
  s3Kind,
  secretsKind,
  natsKind,
  redisKind,
  gatewayKind,
  ...unavailableKinds,
];

export const KIND_SPECS: readonly KindSpec[] = TOOL_KINDS.map(({ spec }) => spec);
