import type { Caller } from '@noetl/access';
import type { ExecutionTable, Lease } from '@noetl/db';
import { failure, outlineOf, type Outcome } from '@noetl/dsl';
import {
  advance,
  INVALID_INPUT,
  outstanding,
  resume,
  start,
  type Decision,
  type Effect,
  type Input,
  type StartRequest,
} from '@noetl/engine';
import { logGrew, newId, NoResponderError, ServiceError, WORK_ENDED, type LogEvent } from '@noetl/messaging';
import { METRICS, traceFields } from '@noetl/telemetry';
import type { Playbook } from '../playbooks';
import { Execution, NOT_ENDED } from './execution';
import { Family } from './family';
import type { JournalEntry } from './journal';
import type { OwnerTools } from './owner-tools';
import { Residency } from './residency';
import { noteEnd, reserveSpan } from './run-telemetry';
import { SnapshotSchedule } from './snapshots';
import { relistWaits } from './waiting';

export interface Launch extends Omit<StartRequest, 'identity' | 'env'> {
  readonly playbook: Playbook;
  readonly caller: Caller | undefined;
  readonly origin: Partial<Pick<ExecutionTable, keyof typeof NO_ORIGIN>>;
}

interface Resumption {
  readonly caller: Caller | undefined;
  readonly by?: string;
  /** For a sub-playbook: the command that now waits for it. */
  readonly under?: { readonly parent: Execution; readonly command: string };
}

const NO_ORIGIN = {
  parent_execution_id: null,
  parent_command: null,
  idempotency_key: null,
  request_hash: null,
};
const PROGRESS_TIMER = 'progress';
const PROGRESS_DELAY_MS = 200;

/** Hosts the running executions of one partition, for as long as its lease is held. */
export class Partition {
  readonly family: Family;
  readonly residency: Residency;
  readonly #executions = new Map<string, Execution>();
  readonly #stopWatching = METRICS.runsActive.watch(() => this.#executions.size);
  readonly #nudged = new Set<string>();
  #isClosed = false;

  constructor(
    readonly lease: Lease,
    private readonly tools: OwnerTools,
  ) {
    this.family = new Family(this, tools);
    this.residency = new Residency(this, tools);
  }

  get isOpen(): boolean {
    return !this.#isClosed;
  }

  get(executionId: string): Execution | undefined {
    return this.#executions.get(executionId);
  }

  /** The executions that are under no other in memory. */
  *heads(): Generator<Execution> {
    for (const execution of this.#executions.values())
      if (this.get(execution.parent?.id ?? '')?.children.get(execution.place) !== execution) yield execution;
  }

  forget(execution: Execution): void {
    execution.timers.clearAll();
    this.#executions.delete(execution.id);
  }

  async whenCommitted<T>(answer: T): Promise<T> {
    this.assertOpen();
    await this.tools.journal.committed();
    return answer;
  }

  /** Every request checks this after each wait, as it may have outlived the lease. */
  assertOpen(): void {
    if (this.#isClosed) throw new NoResponderError('the partition is changing hands');
  }

  /** Takes up executions that have been rebuilt, and carries on with all that they wait for. */
  adopt(executions: readonly Execution[]): void {
    this.assertOpen();
    for (const execution of executions) this.#executions.set(execution.id, execution);
    for (const execution of executions) {
      for (const effect of outstanding(execution.state)) this.#perform(execution, effect, true);
    }
  }

  launch({ playbook: { catalogId, program }, caller, origin, ...request }: Launch): {
    execution: Execution;
    commands: number;
  } {
    this.assertOpen();
    const parent = this.get(origin.parent_execution_id ?? '');
    const inherited = origin.parent_command ? parent?.state.identity : undefined;
    const executionId = newId(this.lease.partition);
    const identity = {
      ...this.tools.newIdentity(),
      ...(inherited && { ...inherited, depth: inherited.depth + 1 }),
      executionId,
      catalogId,
    };
    const now = Date.now();
    const { state, ...decision } = start(program, { identity, env: this.tools.env, ...request }, now);
    // A sub-playbook fails instead, which its parent may answer.
    if (state.failure?.code === INVALID_INPUT && !inherited)
      throw new ServiceError('invalid', state.failure.message);
    const row: ExecutionTable = {
      execution_id: executionId,
      partition: this.lease.partition,
      catalog_id: catalogId,
      ...NO_ORIGIN,
      ...origin,
      caller: caller ? JSON.stringify(caller) : null,
      trace: reserveSpan(origin.parent_command ? parent : undefined),
      worker: null,
      ...NOT_ENDED,
      started_at: new Date(now),
    };
    const execution = new Execution(
      { row, program, state, seq: 0, snapshots: SnapshotSchedule.ofNewRun() },
      this.tools.largeValues,
      parent,
    );
    METRICS.runsStarted.add(1);
    this.#apply(execution, decision);
    return { execution, commands: decision.effects.filter(({ type }) => type === 'command').length };
  }

  /** Throws `ResumeRefused`. */
  resume(execution: Execution, playbook: Playbook, { caller, by, under }: Resumption): void {
    this.assertOpen();
    const request = {
      before: outlineOf(execution.program),
      catalogId: playbook.catalogId,
      env: this.tools.env,
      by,
    };
    const decision = resume(playbook.program, execution.state, request, Date.now());
    this.save(execution.reopen(playbook, caller, under?.command));
    this.save(execution.amend({ trace: reserveSpan(under?.parent) }));
    METRICS.runsStarted.add(1);
    if (under) execution.attachTo(under.parent);
    this.#apply(execution, decision);
  }

  feed(execution: Execution, input: Input): void {
    if (this.#isClosed) return;
    try {
      this.#apply(execution, advance(execution.program, execution.state, input, Date.now()));
    } catch (error) {
      // A fault of ours must end this run alone. Met again after each recovery, it would stop the whole partition.
      this.tools.logger.error('the engine failed', { execution_id: execution.id, error });
      if (input.type !== 'fail')
        this.feed(execution, {
          type: 'fail',
          error: failure('INTERNAL_ERROR', `the engine failed: ${(error as Error).message}`),
        });
    }
  }

  finish(execution: Execution, id: string, outcome: Outcome): void {
    this.tools.dispatcher.remove(execution, id);
    this.feed(execution, { type: 'outcome', id, outcome });
  }

  /** Logs events, then does what follows from them once they are safe. */
  record(execution: Execution, events: readonly LogEvent[], then: () => void = () => undefined): void {
    this.save(execution.write(events));
    this.#executions.set(execution.id, execution);
    const { seq } = execution;
    const act = (): void => {
      this.#nudgeReaders(execution.id);
      if (!execution.isRunning && execution.seq === seq) this.#executions.delete(execution.id);
      if (!this.#isClosed) then();
    };
    // A failed commit has already closed this partition.
    this.tools.journal.committed().then(act, () => undefined);
  }

  save(entry: JournalEntry): void {
    this.tools.journal.append(this.lease, entry);
  }

  close(): void {
    this.#isClosed = true;
    this.#stopWatching();
    for (const execution of this.#executions.values()) this.#dropWork(execution);
  }

  #apply(execution: Execution, { events, effects }: Decision): void {
    if (events.length === 0) return;
    const hasJustEnded = execution.row.status === 'RUNNING' && !execution.isRunning;
    this.record(execution, events, () => {
      this.tools.loopMirror.note(execution, events);
      if (execution.isRunning && events.some(({ type }) => type === 'step.exit'))
        this.#noteProgress(execution);
      if (hasJustEnded) this.#announceEnd(execution);
      else if (execution.isRunning) for (const effect of effects) this.#perform(execution, effect, false);
    });
    for (const entry of relistWaits(execution, events)) this.save(entry);
    // These go into the same commit as their cause, since nothing would redo them after a crash.
    for (const effect of effects)
      if (effect.type === 'cancel-child') this.family.cancelChild(execution, effect.id, effect.reason);
    if (hasJustEnded) this.family.onEnd(execution);
  }

  #perform(execution: Execution, effect: Effect, isInherited: boolean): void {
    const { dispatcher, bus } = this.tools;
    switch (effect.type) {
      case 'command': {
        // One that was read ahead has its outcome already.
        const pending = execution.state.commands.get(effect.id);
        if (pending && !pending.suspension)
          dispatcher.add(execution, effect, (input) => this.feed(execution, input), isInherited);
        return;
      }
      case 'abort':
        if (dispatcher.remove(execution, effect.id))
          bus.publish(WORK_ENDED, { execution_id: execution.id, command_id: effect.id });
        return;
      case 'timer':
        return execution.timers.set(effect.id, effect.at, () =>
          this.feed(execution, { type: 'timer', id: effect.id }),
        );
      case 'child':
        return void this.family.startChild(execution, effect);
      case 'slot':
        return this.tools.admissions.join(this, execution);
      case 'cancel-child':
      case 'question':
        return;
    }
  }

  /** A row is dear to rewrite, and a quick run ends before anyone has looked at its progress. */
  #noteProgress(execution: Execution): void {
    if (execution.timers.has(PROGRESS_TIMER)) return;
    execution.timers.set(PROGRESS_TIMER, Date.now() + PROGRESS_DELAY_MS, () => {
      const entry = execution.progressed();
      if (entry) this.save(entry);
    });
  }

  /** Once for each commit, however many of the execution's events it holds. */
  #nudgeReaders(executionId: string): void {
    if (this.#nudged.has(executionId)) return;
    this.#nudged.add(executionId);
    queueMicrotask(() => this.#nudged.delete(executionId));
    this.tools.bus.publish(logGrew(executionId), null);
  }

  #announceEnd(execution: Execution): void {
    const { id, row } = execution;
    if (this.#dropWork(execution) || row.worker !== null)
      this.tools.bus.publish(WORK_ENDED, { execution_id: id });
    this.tools.admissions.onEnd(execution);
    noteEnd(execution);
    this.tools.logger.debug('execution ended', {
      execution_id: id,
      status: row.status,
      ...traceFields(row.trace),
    });
  }

  /** Tells whether a worker may still be at any of it. */
  #dropWork(execution: Execution): boolean {
    execution.timers.clearAll();
    return this.tools.dispatcher.remove(execution);
  }
}
