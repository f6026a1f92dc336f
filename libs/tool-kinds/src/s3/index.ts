import type { ToolKind } from '@noetl/runner';
import { storageSpec } from '../storage/spec';

export const s3Kind: ToolKind = {
  spec: storageSpec('s3', 's3', 'Amazon S3, or a service compatible with it'),
  open: async (host) => new (await import('../storage/storage-tool')).StorageTool('s3', host),
};
