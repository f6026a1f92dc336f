import {
  evaluate,
  holds,
  NO_ARGS,
  ResultView,
  stepView,
  type Failure,
  type PlaybookScope,
  type Sink,
  type StepResult,
} from '@noetl/dsl';
import { isMap, type Value } from '@noetl/template';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CommandContext } from '../command-context';
import { fetching } from '../secrets/on-demand';
import { callTask } from './call';
import { retryDelay } from './task-retry';

/** Stores a result in each sink, and gives the failure of the first that cannot take it. */
export async function runSinks(
  context: CommandContext,
  sinks: readonly Sink[],
  result: StepResult,
  outer: PlaybookScope,
): Promise<Failure | undefined> {
  for (const sink of sinks) {
    const scope = outer.with({ data: stepView(result) });
    if (!(await fetching(() => holds(sink.when, scope)))) continue;
    const row = await fetching(() => sink.row && evaluate(sink.row, scope));
    const stored = row === undefined ? result.value : row;

    if (sink.into === 'event') context.records.push(stored);
    else if (sink.into === 'variable') context.write({ scope: 'ctx', path: [sink.name], value: stored });
    else {
      const error = await callSink(context, sink, row, result, scope);
      if (error) return { ...error, message: `the ${sink.task.spec.name} sink failed: ${error.message}` };
    }
  }
  return undefined;
}

async function callSink(
  context: CommandContext,
  written: Extract<Sink, { into: 'tool' }>,
  row: Value | undefined,
  { value }: StepResult,
  outer: PlaybookScope,
): Promise<Failure | undefined> {
  const rowView = row === undefined ? undefined : new ResultView(row);
  const scope = outer.with({ data: rowView, params: rowView });
  const args = isMap(row) ? { values: row, composed: [] } : NO_ARGS;
  const { work } = context.command;
  const isContinued = work.role === 'item' && work.isContinued;
  const { task } = written;
  const sink = { row, result: value, isContinued };
  const onStoring = written === context.step.sinks.at(-1) ? context.onStoring : undefined;
  // A sink waits in place: to suspend here would mean calling the step's tool again afterwards.
  for (let attempt = 1; ; attempt += 1) {
    const result = await callTask(context, { task, scope, args, sink, onStoring });
    const { retry } = task;
    const delay =
      retry &&
      (await fetching(() => retryDelay(retry, result, attempt, scope.withResult(task.name, result, false))));
    if (delay === undefined) return result.error;
    const { signal, services } = context;
    await (services.simulation?.sleep(delay, signal) ?? sleep(delay * 1000, undefined, { signal }));
  }
}
