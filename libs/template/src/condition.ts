import { TemplateSyntaxError } from './errors';
import { isTruthy } from './helpers';
import { memoize } from './memoize';
import { toText } from './runtime/print';
import type { Scope } from './scope';
import type { Statement } from './syntax/ast';
import { parseTemplate } from './syntax/parser';
import { CompiledTemplate, compileExpression, hasTags } from './template';
import type { Condition } from './types';

const WORD = /^\s*(?:(?:true|false|yes|no|none|null)\s*)?$/i;
const EQUALITY = /[=!]=/;
const OTHER_OPERATOR = /[<>]|(?<!\S)(?:and|or|not|in|is)(?!\S)/;

/** Compiles a guard. Throws `TemplateSyntaxError`; `holds` throws `TemplateError`. */
export const compileCondition: (source: string) => Condition = memoize((source): Condition => {
  if (WORD.test(source)) return { source, references: [], holds: () => isTruthy(source) };
  const comparison = hasTags(source) ? compileComparison(source, parseTemplate(source)) : undefined;
  if (comparison) return comparison;
  const template = compileExpression(source);
  return { source, references: template.references, holds: (scope) => isTruthy(template.evaluate(scope)) };
});

/** The form `{{ a }} == b`. The operator is sought before rendering, so data can never supply one. */
function compileComparison(source: string, body: readonly Statement[]): Condition | undefined {
  const texts = body.filter((statement) => statement.kind === 'text');
  const [middle, second] = texts.flatMap((statement) =>
    statement.text
      .split(EQUALITY)
      .slice(1)
      .map(() => statement),
  );
  // As text, `{{ a }} > 5` would always hold.
  const stray = middle ? second : texts.find(({ text }) => OTHER_OPERATOR.test(text));
  if (stray) {
    throw new TemplateSyntaxError(
      "only one '==' or '!=' works outside the braces; put the whole condition inside {{ }}",
      stray.offset,
    );
  }
  if (!middle) return undefined;

  const at = middle.text.search(EQUALITY);
  const index = body.indexOf(middle);
  const left = compileSide(source, [...body.slice(0, index), { ...middle, text: middle.text.slice(0, at) }]);
  const right = compileSide(source, [
    { ...middle, text: middle.text.slice(at + 2) },
    ...body.slice(index + 1),
  ]);
  const wantsEqual = middle.text[at] === '=';
  const variables = body.find(({ kind }) => kind === 'set');
  if (variables)
    throw new TemplateSyntaxError("a guard that uses 'set' must compare inside {{ }}", variables.offset);
  return {
    source,
    references: [...left.references, ...right.references],
    holds: (scope) => sameText(left.read(scope), right.read(scope)) === wantsEqual,
  };
}

interface Side extends Pick<Condition, 'references'> {
  read(scope: Scope): string | boolean;
}

function compileSide(source: string, body: readonly Statement[]): Side {
  const template = new CompiledTemplate(source, body);
  const written = body.map((statement) => (statement.kind === 'text' ? statement.text : '_')).join('');
  const isQuoted = /^(['"]).*\1$/s.test(written.trim());
  return {
    references: template.references,
    read: (scope) => {
      const text = template.render(scope, 'text').trim();
      const isBoolean =
        (text === 'True' || text === 'False') && typeof template.evaluate(scope) === 'boolean';
      return isBoolean ? text === 'True' : isQuoted ? text.slice(1, -1) : text;
    },
  };
}

/** A boolean matches both the way it prints and its lower-case text. */
function sameText(a: string | boolean, b: string | boolean): boolean {
  return toText(a) === toText(b) || String(a) === String(b);
}
