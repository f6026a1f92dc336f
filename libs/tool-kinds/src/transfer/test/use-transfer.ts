import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Credential, ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { useTool } from '../../../test/harness';
import { transferKind } from '../index';

/** The transfer kind in a folder of its own. `credentials` are by the kind of end that they are for. */
export function useTransfer(credentials: () => Record<string, Credential> = () => ({})) {
  const folder = mkdtempSync(join(tmpdir(), 'transfer-'));
  const tool = useTool(transferKind, { workingDirectory: folder });
  afterAll(() => rmSync(folder, { recursive: true }));

  const authOf = (end: ValueMap) => ({ credential: credentials()[end['kind'] as string], aliases: {} });
  const transfer = async (
    source: ValueMap,
    target: ValueMap,
    input: ValueMap = {},
    rest: Partial<ToolCall> = {},
  ) => {
    const nestedAuth = { source: authOf(source), target: authOf(target) };
    return (await tool.run({ source, target, ...input }, { nestedAuth, ...rest })) as ValueMap;
  };
  const file = (path: string, content?: string | Buffer): ValueMap => {
    if (content !== undefined) writeFileSync(join(folder, path), content);
    return { kind: 'file', path };
  };
  const contentOf = (path: string): string => readFileSync(join(folder, path), 'utf8');
  const recordsOf = async (source: ValueMap): Promise<unknown[]> => {
    await transfer(source, file('records.jsonl'), { mode: 'replace' });
    return contentOf('records.jsonl')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line) as unknown);
  };
  return { transfer, file, contentOf, recordsOf, folder };
}
