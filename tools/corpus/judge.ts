import type { TestDatabase } from '@noetl/testing';
import type { RunReport } from './executor';
import type { Expectation } from './expectations';
import { differences, matches, preview, valueAt } from './match';
import type { Validation } from './validate';
import { negativeVerdicts } from './verdicts';

const STALE = 'the exception no longer applies';

// Each judge returns what was unexpected, a line apiece.

export function judgeValidation({ ok, diagnostics }: Validation, { invalid }: Expectation): string[] {
  if (ok) return invalid === undefined ? [] : [`is valid: ${STALE}`];
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length === 0) return ['is invalid, with no error to say why'];
  return errors
    .filter(({ message }) => !matches(message, invalid))
    .map(({ line, column, message }) => `is invalid at ${line}:${column}: ${message}`);
}

export function judgeRun(report: RunReport, expectation: Expectation): string[] {
  const ending = judgeEnding(report, expectation);
  // After a wrong ending, every later value would only repeat the news.
  if (ending.length > 0) return ending;

  const results = Object.fromEntries(
    Object.entries(report.steps).map(([name, { result }]) => [name, result]),
  );
  return [
    ...judgeVerdicts(report, results, expectation),
    ...Object.entries(expectation.values ?? {}).flatMap(([path, expected]) =>
      differences(path, valueAt(results, path), withExecutionId(expected, report)),
    ),
    ...(expectation.unreached ?? [])
      .filter((step) => (report.steps[step]?.status ?? 'SKIPPED') !== 'SKIPPED')
      .map((step) => `${step} ran, and should not have`),
  ];
}

export async function judgeRows(
  database: Pick<TestDatabase, 'query'>,
  report: RunReport,
  { rows = {} }: Expectation,
): Promise<string[]> {
  const problems: string[] = [];
  for (const [sql, expected] of Object.entries(rows)) {
    // Through JSON, counts and numerics arrive as numbers.
    const stored = await database.query<{ row: object }>(`SELECT to_json(q) AS row FROM (${sql}) q`);
    const actual = stored.map(({ row }): unknown[] => Object.values(row));
    problems.push(...differences(`[${sql}]`, actual, withExecutionId(expected, report)));
  }
  return problems;
}

export function describeEnding({ status, error }: RunReport): string {
  return error ? `${status} at ${error.step} (${error.code ?? 'no code'}): ${error.message}` : status;
}

function judgeEnding(report: RunReport, { fails }: Expectation): string[] {
  if (report.status === 'COMPLETED') return fails ? [`completed: ${STALE}`] : [];
  if (!fails || report.status !== 'FAILED') return [`ended ${describeEnding(report)}`];
  const asExpected = differences('error', report.error, fails).length === 0;
  return asExpected ? [] : [`ended ${describeEnding(report)}; expected ${preview(fails)}`];
}

/** A failed step is left out: either it ended the run or the playbook handled it. */
function judgeVerdicts(report: RunReport, results: object, { verdicts = [] }: Expectation): string[] {
  const found = Object.entries(report.steps)
    .filter(([, { status }]) => status === 'COMPLETED')
    .flatMap(([name, { result }]) => negativeVerdicts(result, name));
  const isUnder = (path: string, root: string): boolean => `${path}.`.startsWith(`${root}.`);

  return [
    ...found
      .filter((path) => !verdicts.some((root) => isUnder(path, root)))
      .map((path) => `its own check failed: ${path} is ${preview(valueAt(results, path))}`),
    ...verdicts
      .filter((root) => !found.some((path) => isUnder(path, root)))
      .map((root) => `${root} holds no negative verdict: ${STALE}`),
  ];
}

function withExecutionId(expected: unknown, { execution_id }: RunReport): unknown {
  return JSON.parse(JSON.stringify(expected).replaceAll('<id>', execution_id));
}
