import { Namespace } from '../builtins/globals';
import { Fault, locate } from '../errors';
import { spend } from '../runtime/budget';
import { scan, truthy, type Operand } from '../runtime/operand';
import { operandsOf, type Expression, type Statement, type StatementOf } from '../syntax/ast';
import { ExpressionCompiler, type Evaluate } from './expression';
import type { Frame } from './frame';
import { LoopState } from './loop-state';
import { outputFor } from './output';
import { compileWrite, type Write } from './write';

const STEPS_PER_PASS = 8;

const expressions: ExpressionCompiler = new ExpressionCompiler((body) => {
  const render = compileText(body);
  return (frame) => render(frame.child());
});

export function compileValue(node: Expression): Evaluate {
  return expressions.value(node);
}

/** Compiles statements into a closure that gives the text they write. */
export function compileText(body: readonly Statement[]): Evaluate<string> {
  const write = compileBody(body);
  return (frame) => {
    const output = outputFor(frame.run.target);
    write(frame, output);
    return output.finish();
  };
}

function compileBody(body: readonly Statement[]): Write {
  const steps = body.map((statement) => ({
    write: compileStatement(statement),
    cost: 1 + sizeOf(expressionsOf(statement)),
    offset: statement.offset,
  }));
  return (frame, output) => {
    for (const { write, cost, offset } of steps) {
      try {
        spend(cost);
        write(frame, output);
      } catch (error) {
        throw locate(error, offset);
      }
    }
  };
}

function compileStatement(statement: Statement): Write {
  switch (statement.kind) {
    case 'text':
      return (_, output) => output.text(statement.text);
    case 'output':
      return compileWrite(statement.value, expressions);
    case 'do':
      return compileValue(statement.value);
    case 'if': {
      const branches = statement.branches.map(({ condition, body }) => ({
        holds: compileValue(condition),
        write: compileBody(body),
      }));
      const otherwise = compileBody(statement.otherwise);
      return (frame, output) =>
        (branches.find(({ holds }) => truthy(holds(frame)))?.write ?? otherwise)(frame, output);
    }
    case 'for':
      return compileFor(statement);
    case 'set': {
      const value = compileValue(statement.value);
      return (frame) => frame.bind(statement.pattern, value(frame));
    }
    case 'set-attribute': {
      const value = compileValue(statement.value);
      return (frame) => {
        const namespace = frame.lookup(statement.namespace);
        if (!(namespace instanceof Namespace))
          throw new Fault(`'${statement.namespace}' was not made by namespace()`);
        namespace.set(statement.attribute, value(frame));
      };
    }
    case 'with': {
      const binders = statement.binders.map(({ pattern, value }) => [pattern, compileValue(value)] as const);
      const body = compileBody(statement.body);
      return (frame, output) => {
        const inner = frame.child();
        for (const [pattern, value] of binders) inner.bind(pattern, value(frame));
        body(inner, output);
      };
    }
  }
}

function compileFor(statement: StatementOf<'for'>): Write {
  const collection = compileValue(statement.items);
  const condition = statement.condition && compileValue(statement.condition);
  const cost = STEPS_PER_PASS + sizeOf(statement.condition ? [statement.condition] : []);
  const body = compileBody(statement.body);
  const otherwise = compileBody(statement.otherwise);

  function enter(frame: Frame, item: Operand): Frame {
    spend(cost);
    const inner = frame.child();
    inner.bind(statement.pattern, item);
    return inner;
  }

  return (frame, output) => {
    const all = scan(collection(frame));
    const items = condition ? all.filter((item) => truthy(condition(enter(frame, item)))) : all;
    if (items.length === 0) return otherwise(frame.child(), output);
    items.forEach((item, index) => {
      const inner = enter(frame, item);
      inner.bind('loop', new LoopState(items, index));
      body(inner, output);
    });
  };
}

/** What a statement evaluates once each time it runs; its bodies pay for themselves. */
function expressionsOf(statement: Statement): Expression[] {
  switch (statement.kind) {
    case 'text':
      return [];
    case 'if':
      return statement.branches.map(({ condition }) => condition);
    case 'for':
      return [statement.items];
    case 'with':
      return statement.binders.map(({ value }) => value);
    default:
      return [statement.value];
  }
}

function sizeOf(nodes: readonly Expression[]): number {
  return nodes.reduce((size, node) => size + 1 + sizeOf(operandsOf(node)), 0);
}
