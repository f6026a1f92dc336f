import type { KindSpec, ToolKind } from '@noetl/runner';
import { duckdbKind } from './duckdb';
import { fileKind } from './file';
import { httpKind } from './http';
import { postgresKind } from './postgres';
import { pythonKind } from './python';
import { shellKind } from './shell';
import { unavailableKinds } from './unavailable';

export const TOOL_KINDS: readonly ToolKind[] = [
  httpKind,
  postgresKind,
  duckdbKind,
  pythonKind,
  shellKind,
  fileKind,
  ...unavailableKinds,
];

export const KIND_SPECS: readonly KindSpec[] = TOOL_KINDS.map(({ spec }) => spec);
