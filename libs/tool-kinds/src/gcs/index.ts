import type { ToolKind } from '@noetl/runner';
import { storageSpec } from '../storage/spec';

export const gcsKind: ToolKind = {
  spec: storageSpec('gcs', 'gs', 'Google Cloud Storage'),
  open: async (host) => new (await import('../storage/storage-tool')).StorageTool('gs', host),
};
