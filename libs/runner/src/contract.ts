import { follow, PlaybookError, ResultView, type Contract, type ContractPath } from '@noetl/dsl';
import type { Value } from '@noetl/template';

const SUBJECTS = { expects: 'the input', returns: 'the result' };

/** Throws a `PlaybookError` that names every path of an `assert` that is missing. */
export function checkContract(
  side: keyof typeof SUBJECTS,
  paths: readonly ContractPath[] | undefined,
  value: Value,
): void {
  const missing = paths?.filter(
    ({ path }) => follow(new ResultView(value), path.split(/[.[\]]+/).filter(Boolean)) === undefined,
  );
  if (!missing?.[0]) return;
  const names = missing.map(({ path }) => `"${path}"`).join(', ');
  throw new PlaybookError(`assert.${side}: ${SUBJECTS[side]} has no ${names}`, missing[0].at);
}

export function joinContracts(
  first: Contract | undefined,
  second: Contract | undefined,
): Contract | undefined {
  if (!first || !second) return first ?? second;
  return { expects: [...first.expects, ...second.expects], returns: [...first.returns, ...second.returns] };
}
