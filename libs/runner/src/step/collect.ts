import {
  evaluate,
  follow,
  isHttpRecord,
  plainOf,
  PlaybookError,
  ResultView,
  type Collect,
  type PlaybookScope,
  type Position,
  type StepResult,
} from '@noetl/dsl';
import { isMap, type Value } from '@noetl/template';
import type { CommandContext } from '../command-context';
import type { Progress } from '../progress';
import { fetching } from '../secrets/on-demand';

/** Adds one page to what the step has collected, and to the variable that the rule names. */
export async function collectPage(
  context: CommandContext,
  collect: Collect,
  { value }: StepResult,
  scope: PlaybookScope,
  at: Position,
): Promise<void> {
  const { from, strategy, into } = collect;
  const page = from ? await fetching(() => evaluate(from, scope)) : partAt(value, collect.path ?? [], at);
  const items = Array.isArray(page) ? page : page === null ? [] : [page];
  const before = context.progress.collected ?? { pages: 0, items: [] };
  context.progress.collected = {
    pages: before.pages + 1,
    items: strategy === 'replace' ? items : before.items.concat(items),
  };

  if (into === undefined) return;
  if (strategy === 'replace') context.write({ scope: 'ctx', path: [into], value: page });
  else
    context.write({
      scope: 'ctx',
      path: [into],
      value: strategy === 'append' ? [page] : items,
      extend: true,
    });
}

function partAt(value: Value, path: readonly string[], at: Position): Value {
  const body = isHttpRecord(value) ? (value['data'] ?? null) : value;
  const part = plainOf(follow(new ResultView(body), path));
  if (part === undefined)
    throw new PlaybookError(`there is no "${path.join('.')}" in the result to collect`, at);
  return part;
}

export function withCollected(result: StepResult, collected: Progress['collected']): StepResult {
  if (!collected || !isMap(result.value)) return result;
  const { pages, items } = collected;
  const _pagination = { pages_collected: pages, all_items: items };
  const value = { value: items, ...result.value, _all_collected_items: items, _pagination };
  // The reference was to the last page alone.
  return { ...result, value, large: undefined };
}
