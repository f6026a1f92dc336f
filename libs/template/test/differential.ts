import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pythonWithJinja } from '@noetl/testing';
import { HostFunction, stringifyJson, type ValueMap } from '../src';
import { attempt } from './scopes';

export interface Case {
  readonly source: string;
  readonly scopes: readonly ValueMap[];
}

/** What each side rendered; null stands for an error. */
export interface Verdict {
  readonly source: string;
  readonly scope: ValueMap;
  readonly ours: string | null;
  readonly jinja: string | null;
}

const now = new HostFunction(() => '2026-01-02T03:04:05Z');

export function renderBoth(cases: readonly Case[]): Verdict[] {
  const { command, env } = pythonWithJinja();
  const output = execFileSync(command, ['-X', 'utf8', join(__dirname, 'jinja-oracle.py')], {
    env,
    input: stringifyJson(cases),
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const expected = JSON.parse(output) as (string | null)[][];
  return cases.flatMap(({ source, scopes }, i) =>
    scopes.map((scope, j) => ({
      source,
      scope,
      ours: attempt(source, { ...scope, now }),
      jinja: expected[i]![j] ?? null,
    })),
  );
}

/** The shortest few, which are the easiest to read in a failure. */
export function disagreements(verdicts: readonly Verdict[]): Verdict[] {
  return verdicts
    .filter(({ ours, jinja }) => ours !== jinja)
    .sort((a, b) => a.source.length - b.source.length)
    .slice(0, 10);
}

/** Agreeing on errors proves little, so tests also demand that most cases render. */
export function shareRendered(verdicts: readonly Verdict[]): number {
  return verdicts.filter(({ jinja }) => jinja !== null).length / verdicts.length;
}
