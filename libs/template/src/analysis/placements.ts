import { locate } from '../errors';
import { UNQUOTED } from '../quoting/layout';
import { layOut } from '../quoting/quote';
import {
  argumentsOf,
  constantText,
  operandsOf,
  type Expression,
  type Statement,
  type StatementOf,
} from '../syntax/ast';
import type { Placement } from '../types';
import type { Analysis } from './analyse';

type Language = 'sql' | 'shell' | 'code';

/** One way through a template: the texts that it writes, with an output between each two. */
type Trace = readonly (string | StatementOf<'output'>)[];

const HARMLESS_FILTERS = ['abs', 'b64encode', 'count', 'length', 'round', 'safe', 'wordcount'];
const QUOTING_FILTERS: Readonly<Record<Language, readonly string[]>> = {
  sql: ['sql_literal', 'sql_identifier'],
  shell: ['shell_quote'],
  code: ['tojson', 'to_json'],
};

/** Where each `{{ }}` lands, as far as that is known without running the template. */
export function findPlacements(
  source: string,
  body: readonly Statement[],
  { sources }: Analysis,
  language: Language,
): Placement[] {
  const placements = new Map<Statement, Placement>();
  for (const trace of tracesOf(body)) {
    const outputs = trace.filter((step) => typeof step !== 'string');
    const quoted = language === 'code' ? [] : quotedSlots(trace, language);
    outputs.forEach((output, index) => {
      const { value } = output;
      placements.set(output, {
        expression: source.slice(value.offset, value.end),
        offset: value.offset,
        references: [...(sources.get(output) ?? [])],
        quoted: quoted[index] === true && placements.get(output)?.quoted !== false,
        vouched: isVouched(value, language),
      });
    });
  }
  return [...placements.values()].sort((a, b) => a.offset - b.offset);
}

function quotedSlots(trace: Trace, language: 'sql' | 'shell'): boolean[] {
  const texts = [''];
  for (const step of trace) texts.push(typeof step === 'string' ? `${texts.pop()}${step}` : '');
  try {
    return layOut(language, texts).quotings.map((quoting) => quoting !== UNQUOTED);
  } catch (error) {
    throw locate(error, 0);
  }
}

/** Enough ways through the statements to take every branch: the n-th takes the n-th way through each. */
function tracesOf(body: readonly Statement[]): Trace[] {
  const ways = body.map(waysThrough);
  const length = ways.reduce((most, traces) => Math.max(most, traces.length), 1);
  return Array.from({ length }, (_, n) => ways.flatMap((traces) => traces[n] ?? traces[0] ?? []));
}

function waysThrough(statement: Statement): Trace[] {
  switch (statement.kind) {
    case 'text':
      return [[statement.text]];
    case 'output':
      return [[statement]];
    case 'if':
      return [...statement.branches.map(({ body }) => body), statement.otherwise].flatMap(tracesOf);
    case 'for':
      return [statement.body, statement.otherwise].flatMap(tracesOf);
    case 'with':
      return tracesOf(statement.body);
    default:
      return [];
  }
}

function isVouched(node: Expression, language: Language): boolean {
  const all = (nodes: readonly (Expression | undefined)[]): boolean =>
    nodes.every((operand) => operand === undefined || isVouched(operand, language));
  switch (node.kind) {
    case 'constant':
    case 'float':
    case 'compare':
    case 'test':
    case 'unary':
      return true;
    case 'arithmetic':
      // The other operators also work on text.
      return !['+', '*', '%'].includes(node.operator) || all(operandsOf(node));
    case 'logical':
    case 'concat':
      return all(operandsOf(node));
    case 'conditional':
      return all([node.then, node.otherwise]);
    case 'filter':
      if (node.name === 'int' || node.name === 'float') return all(argumentsOf(node));
      if (['default', 'd', 'string', 'lower', 'upper'].includes(node.name)) return all(operandsOf(node));
      if (node.name === 'join') return mapsToVouched(node.subject, language) && all(argumentsOf(node));
      return isVouchingFilter(node.name, language);
    default:
      return false;
  }
}

/** Such as `ids | map('int')`. */
function mapsToVouched(node: Expression, language: Language): boolean {
  if (node.kind !== 'filter' || node.name !== 'map' || argumentsOf(node).length !== 1) return false;
  return isVouchingFilter(constantText(node.positional[0]), language);
}

function isVouchingFilter(name: string | undefined, language: Language): boolean {
  return ['int', 'float', ...HARMLESS_FILTERS, ...QUOTING_FILTERS[language]].some(
    (filter) => filter === name,
  );
}
