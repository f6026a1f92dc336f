import type { Expr, Position, Task } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import type { SourceOrigin } from '../tool';

/** Only the lines of a `|` block are lines of the playbook. Other code is numbered on its own. */
export function originOf(file: string, source: Expr | undefined): SourceOrigin | undefined {
  if (!source) return undefined;
  return source.isBlock
    ? { file, line: source.at.line + 1 }
    : { file: `<code at ${file}:${source.at.line}>`, line: 1 };
}

/** Where in the playbook a line of the rendered source was written. */
export function placeOfLine(
  task: Task,
  playbookText: string,
  rendered: Value | undefined,
  line: number | undefined,
): Position {
  const source = task.script ?? task.fields.get(task.spec.source ?? '');
  if (!source) return task.at;
  if (!source.isBlock || line === undefined || typeof rendered !== 'string') return source.at;

  const written = source.kind === 'template' ? source.template.source.split('\n') : rendered.split('\n');
  const renderedLines = rendered.split('\n');
  // A value or a loop can add lines, and then only the text of the line can find it again.
  const index =
    written.length === renderedLines.length ? line - 1 : written.indexOf(renderedLines[line - 1] ?? '');
  if (index < 0 || index >= written.length) return source.at;
  const number = source.at.line + 1 + index;
  return { line: number, column: (playbookText.split('\n', number)[number - 1] ?? '').search(/\S|$/) + 1 };
}
