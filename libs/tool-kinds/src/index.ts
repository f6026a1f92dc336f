import type { KindSpec, ToolKind } from '@noetl/runner';
import { duckdbKind } from './duckdb';
import { fileKind } from './file';
import { gatewayKind } from './gateway';
import { httpKind } from './http';
import { natsKind } from './nats';
import { postgresKind } from './postgres';
import { pythonKind } from './python';
import { redisKind } from './redis';
import { shellKind } from './shell';
import { unavailableKinds } from './unavailable';

export const TOOL_KINDS: readonly ToolKind[] = [
  httpKind,
  postgresKind,
  duckdbKind,
  pythonKind,
  shellKind,
  fileKind,
  natsKind,
  redisKind,
  gatewayKind,
  ...unavailableKinds,
];

export const KIND_SPECS: readonly KindSpec[] = TOOL_KINDS.map(({ spec }) => spec);
