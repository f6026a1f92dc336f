import { lookUpBuiltin } from '../builtins/filters';
import { TEMPLATE_GLOBALS } from '../builtins/globals';
import { MUTATING_METHODS } from '../builtins/methods';
import { TemplateSyntaxError } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import {
  argumentsOf,
  constantText,
  namesIn,
  operandsOf,
  type Expression,
  type ExpressionOf,
  type Pattern,
  type Statement,
} from '../syntax/ast';
import type { Reference } from '../types';

export interface Analysis {
  readonly references: readonly Reference[];
  /** It calls a method that changes a list or a map. */
  readonly mutates: boolean;
  /** What each output's value derives from, seen through the template's own variables. */
  readonly sources: ReadonlyMap<Statement, Sources>;
}

type Sources = ReadonlySet<Reference>;

/** The template's own variables at one level. One that is not `certain` may still fall through to the scope. */
interface Level {
  readonly variables: Map<string, { sources: Set<Reference>; certain: boolean }>;
  readonly parent?: Level;
}

const USES: Readonly<Record<string, Reference['use']>> = {
  'test defined': 'tested',
  'test undefined': 'tested',
  'filter default': 'defaulted',
  'filter d': 'defaulted',
};
const BUILTIN_NAMED_BY_ARGUMENT: Readonly<Record<string, readonly ['filter' | 'test', number]>> = {
  map: ['filter', 0],
  select: ['test', 0],
  reject: ['test', 0],
  selectattr: ['test', 1],
  rejectattr: ['test', 1],
};

/** Finds what a template reads, and throws for the faults that its syntax alone does not show. */
export function analyse(body: readonly Statement[]): Analysis {
  const analyser = new Analyser();
  analyser.statements(body, { variables: new Map() });
  return analyser;
}

class Analyser implements Analysis {
  readonly references: Reference[] = [];
  readonly sources = new Map<Statement, Sources>();
  mutates = false;
  #depth = 0;

  /** Gives the sources of all that the statements write. */
  statements(body: readonly Statement[], level: Level): Reference[] {
    return body.flatMap((statement) => this.#statement(statement, level));
  }

  #statement(statement: Statement, level: Level): Reference[] {
    switch (statement.kind) {
      case 'text':
        return [];
      case 'output': {
        const sources = this.#expression(statement.value, level);
        this.sources.set(statement, new Set(sources));
        return sources;
      }
      case 'do':
        this.#expression(statement.value, level);
        return [];
      case 'if':
        return this.#alternatives([...statement.branches, { body: statement.otherwise }], level);
      case 'for': {
        const inner = below(level);
        bind(inner, statement.pattern, this.#expression(statement.items, level));
        if (statement.condition) this.#expression(statement.condition, inner);
        bind(inner, 'loop', []);
        return [
          ...this.statements(statement.body, inner),
          ...this.statements(statement.otherwise, below(level)),
        ];
      }
      case 'set':
        bind(level, statement.pattern, this.#expression(statement.value, level));
        return [];
      case 'set-attribute':
        this.#read([statement.namespace], 'read', statement.offset, level);
        taint(level, statement.namespace, this.#expression(statement.value, level));
        return [];
      case 'with': {
        const inner = below(level);
        for (const { pattern, value } of statement.binders)
          bind(inner, pattern, this.#expression(value, level));
        return this.statements(statement.body, inner);
      }
    }
  }

  /** After an `if`, a variable is certain only if every branch set it. */
  #alternatives(
    branches: readonly { condition?: Expression; body: readonly Statement[] }[],
    level: Level,
  ): Reference[] {
    const outcomes = branches.map(({ condition, body }) => {
      if (condition) this.#expression(condition, level);
      const inner = below(level);
      return { written: this.statements(body, inner), variables: inner.variables };
    });
    for (const [name, { sources }] of outcomes.flatMap(({ variables }) => [...variables])) {
      const before = level.variables.get(name);
      level.variables.set(name, {
        sources: new Set([...(before?.sources ?? []), ...sources]),
        certain: before?.certain === true || outcomes.every(({ variables }) => variables.get(name)?.certain),
      });
    }
    return outcomes.flatMap(({ written }) => written);
  }

  #expression(node: Expression, level: Level, use: Reference['use'] = 'read'): Reference[] {
    const path = staticPath(node);
    if (path) return this.#read(path, use, node.offset, level);
    if (++this.#depth > LIMITS.chainLength) {
      throw new TemplateSyntaxError(
        beyondLimit('an expression', LIMITS.chainLength, 'chained operations'),
        node.offset,
      );
    }
    const sources = this.#operation(node, level, use);
    this.#depth--;
    return sources;
  }

  #operation(node: Expression, level: Level, use: Reference['use']): Reference[] {
    const all = (nodes: readonly Expression[]): Reference[] =>
      nodes.flatMap((operand) => this.#expression(operand, level));
    switch (node.kind) {
      case 'member':
        return [...this.#expression(node.subject, level, use), ...all([node.key])];
      case 'filter':
      case 'test':
        checkBuiltins(node);
        return [
          ...this.#expression(node.subject, level, USES[`${node.kind} ${node.name}`]),
          ...all(argumentsOf(node)),
        ];
      case 'call': {
        const callee = TEMPLATE_GLOBALS.has(node.name)
          ? []
          : this.#read([node.name], 'read', node.offset, level);
        return [...callee, ...all(argumentsOf(node))];
      }
      case 'method': {
        const sources = all(operandsOf(node));
        if (MUTATING_METHODS.has(node.name)) {
          this.mutates = true;
          taint(level, staticPath(node.subject)?.[0] ?? '', sources);
        }
        return sources;
      }
      case 'capture':
        return this.statements(node.body, below(level));
      default:
        return all(operandsOf(node));
    }
  }

  #read(path: Reference['path'], use: Reference['use'], offset: number, level: Level): Reference[] {
    let sources: Reference[] = [];
    for (let at: Level | undefined = level; at; at = at.parent) {
      const variable = at.variables.get(path[0]);
      if (variable) sources = [...sources, ...variable.sources];
      if (variable?.certain) return sources;
    }
    const reference = { path, use, offset };
    this.references.push(reference);
    return [...sources, reference];
  }
}

function below(parent: Level): Level {
  return { variables: new Map(), parent };
}

function bind(level: Level, pattern: Pattern, sources: readonly Reference[]): void {
  for (const name of namesIn(pattern))
    level.variables.set(name, { sources: new Set(sources), certain: true });
}

/** Notes that more data flowed into the container that a variable holds. */
function taint(level: Level, name: string, sources: readonly Reference[]): void {
  for (let at: Level | undefined = level; at; at = at.parent) {
    for (const source of sources) at.variables.get(name)?.sources.add(source);
  }
}

/** The path of a name followed only by constant keys. A longer one than any real use is left to the chain limit. */
function staticPath(node: Expression): Reference['path'] | undefined {
  const keys: (string | number)[] = [];
  let root = node;
  for (; root.kind === 'member' && keys.length < LIMITS.syntaxDepth; root = root.subject) {
    const key = root.key.kind === 'constant' ? root.key.value : undefined;
    if (typeof key !== 'string' && typeof key !== 'number') return undefined;
    keys.unshift(key);
  }
  return root.kind === 'name' ? [root.name, ...keys] : undefined;
}

function checkBuiltins(node: ExpressionOf<'filter' | 'test'>): void {
  checkBuiltin(node.kind, node.name, node.nameOffset);
  const [what, position = 0] = BUILTIN_NAMED_BY_ARGUMENT[node.name] ?? [];
  const argument = node.positional[position];
  const name = constantText(argument);
  if (what && argument && name !== undefined) checkBuiltin(what, name, argument.offset);
}

function checkBuiltin(what: 'filter' | 'test', name: string, offset: number): void {
  try {
    lookUpBuiltin(what, name);
  } catch (error) {
    throw new TemplateSyntaxError((error as Error).message, offset);
  }
}
