import type { Finding } from './check-file';
import { isException } from './expectations';

type Standing = 'as expected' | 'exception' | 'unexpected';

/** The last three columns add up to the first. */
const COLUMNS: Readonly<Record<string, (finding: Finding) => boolean>> = {
  files: () => true,
  valid: ({ valid }) => valid,
  run: ({ ran }) => ran,
  'as expected': (finding) => standing(finding) === 'as expected',
  exceptions: (finding) => standing(finding) === 'exception',
  unexpected: (finding) => standing(finding) === 'unexpected',
};

export function standing({ problems, expectation }: Finding): Standing {
  if (problems.length > 0) return 'unexpected';
  return isException(expectation) ? 'exception' : 'as expected';
}

export function progressLine(finding: Finding, seconds: number): string {
  const { file, ran, expectation } = finding;
  const effort = ran ? `${seconds.toFixed(1)} s` : 'validated';
  const line = `${standing(finding).padEnd(11)}  ${effort.padStart(9)}  ${file.name}`;
  return expectation.reason ? `${line}\n    ${expectation.reason}` : line;
}

export function summarise(findings: readonly Finding[]): string {
  const unexpected = findings
    .filter((finding) => standing(finding) === 'unexpected')
    .map(({ file, problems }) => [file.name, ...problems].join('\n').replaceAll('\n', '\n    '));
  const awaiting = findings
    .filter(({ file }) => file.lacks.length > 0 && !file.lacks.includes('outside'))
    .map(({ file }) => `${file.name} awaits ${file.lacks.join(' and ')}: validated only`);

  return [...unexpected, awaiting.join('\n'), table(findings)].filter(Boolean).join('\n\n');
}

function table(findings: readonly Finding[]): string {
  const row = (label: string, group: readonly Finding[]): string =>
    line(
      label,
      Object.entries(COLUMNS).map(([title, counts]) =>
        String(group.filter(counts).length).padStart(title.length),
      ),
    );
  const dialects = [...new Set(findings.map(({ file }) => file.dialect))];

  return [
    line('dialect', Object.keys(COLUMNS)),
    ...dialects.map((dialect) =>
      row(
        dialect,
        findings.filter(({ file }) => file.dialect === dialect),
      ),
    ),
    row('total', findings),
  ].join('\n');
}

function line(label: string, cells: readonly string[]): string {
  return [label.padEnd(8), ...cells].join('  ');
}
