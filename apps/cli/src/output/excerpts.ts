import type { Diagnostic, Failure, Position } from '@noetl/dsl';
import { clip } from './format';
import type { Style } from './style';

const EXCERPT_WIDTH = 120;

/** Gives the text of a file that a failure names, if it is at hand. */
export type SourceLookup = (file: string) => string | undefined;

export function diagnosticLine(
  { severity, line, column, message }: Diagnostic,
  file: string,
  style: Style,
): string {
  const label = severity === 'error' ? style.red(severity) : style.yellow(severity);
  return `${style.bold(`${file}:${line}:${column}`)}: ${label}: ${message}\n`;
}

/** Each diagnostic with the line of the file that it points at. */
export function formatDiagnostics(
  diagnostics: readonly Diagnostic[],
  file: string,
  text: string,
  style: Style,
): string[] {
  const lines = diagnostics.length > 0 ? text.split('\n') : [];
  return diagnostics.map((each) => diagnosticLine(each, file, style) + excerpt(lines, each, style));
}

export function formatFailure(error: Failure, sourceOf: SourceLookup, style: Style): string {
  const { step, task, attempts, message, traceback, cause, file, line, column = 1 } = error;
  const subject =
    step === undefined ? 'the run' : `step "${step}"${task === undefined ? '' : `, task "${task}",`}`;
  const heading = `${subject} failed${attempts === undefined ? '' : ` after ${attempts} attempts`}`;
  const place =
    file === undefined || line === undefined
      ? ''
      : `  at ${file}:${line}:${column}\n${excerpt(sourceOf(file)?.split('\n') ?? [], { line, column }, style)}`;
  const trace =
    traceback && traceback.split('  File ').length > 2
      ? `${style.dim(traceback.trimEnd().replace(/^/gm, '  '))}\n`
      : '';
  const own = `${style.red('error')}: ${style.bold(heading)}: ${message}\n${place}${trace}`;
  return cause ? `${own}${formatFailure(cause, sourceOf, style)}` : own;
}

/** The line at a position, with a mark under its column. */
function excerpt(lines: readonly string[], { line, column }: Position, style: Style): string {
  const source = lines[line - 1];
  if (!source?.trim()) return '';
  const skipped = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
  const gutter = String(line).padStart(5);
  const mark = `${' '.repeat(column - 1 - skipped)}${style.red('^')}`;
  return `${style.dim(`${gutter} |`)} ${clip(source.slice(skipped), EXCERPT_WIDTH)}\n${style.dim(`${' '.repeat(gutter.length)} |`)} ${mark}\n`;
}
