import { keepsFiles } from '@noetl/dsl';
import { batchPace, straightRunAfter } from '@noetl/engine';
import type { CommandKey, Grant, Report, RequestOf, WORK } from '@noetl/messaging';
import { mayUseSystemCredentials } from '../callers';
import type { Claimed, FreeSlot } from './dispatcher';
import type { Execution } from './execution';
import type { OwnerTools } from './owner-tools';
import type { Partition } from './partition';

type Request<Name extends keyof typeof WORK> = RequestOf<(typeof WORK)[Name]>;

/** Until it has had so many steps, or work piles up, each step of a run is on record before the next starts. */
const LONG_RUN = 16;

interface Asker extends FreeSlot {
  readonly execution: Execution;
  readonly cached: readonly string[];
}

/** What workers ask of a partition's owner. */
export class WorkerRequests {
  constructor(
    private readonly partition: Partition,
    private readonly tools: OwnerTools,
  ) {}

  async claim({ execution_id, command_id, worker, ...wish }: Request<'claim'>): Promise<Grant | null> {
    const { dispatcher, journal } = this.tools;
    const execution = this.partition.get(execution_id);
    const claimed = execution && dispatcher.claim(execution, command_id, worker);
    if (!execution || !claimed) return null;

    if (execution.row.worker === null && keepsFiles(execution.program, claimed.command.step)) {
      this.partition.save(execution.pinTo(worker));
      await journal.committed();
    }
    return this.#grant(execution, claimed, wish);
  }

  /** A slot gets a command that is waiting already, before the queue does, or else one that this commit issues. */
  async settle({ worker, reports }: Request<'settle'>): Promise<(Grant | null)[]> {
    const { dispatcher, journal } = this.tools;
    const slots = reports.map((report) => this.#finish(report, worker));
    const early = slots.map((slot) => slot && dispatcher.handOn(slot.execution, slot));
    for (const { execution, step } of slots.flatMap((slot) => (slot?.room ? slot : [])))
      if (batchPace(execution.state, step)) this.partition.feed(execution, { type: 'look-ahead', step });
    await journal.committed();
    return slots.map((slot, index) => {
      const claimed = slot && (early[index] ?? dispatcher.handOn(slot.execution, slot));
      const isWanted = claimed && slot.execution.state.commands.has(claimed.command.id);
      return isWanted ? this.#grant(slot.execution, claimed, slot) : null;
    });
  }

  async report(report: Request<'report'>): Promise<null> {
    await this.settle({ worker: '', reports: [report] });
    return null;
  }

  output({ execution_id, command_id, lines }: Request<'output'>): null {
    const execution = this.partition.get(execution_id);
    const step = execution?.state.commands.get(command_id)?.step;
    if (execution && step !== undefined && lines.length > 0)
      this.partition.record(execution, [{ type: 'output', at: Date.now(), step, lines }]);
    return null;
  }

  async heartbeat({ worker, commands }: Request<'heartbeat'>): Promise<CommandKey[]> {
    const unwanted = commands.filter(
      (key) => !this.tools.dispatcher.confirm(this.partition.get(key.execution_id), key, worker),
    );
    // A worker is only told to stop for a reason that will last.
    if (unwanted.length > 0) await this.tools.journal.committed();
    return unwanted;
  }

  surrender({ execution_id, command_id, worker }: Request<'surrender'>): null {
    const execution = this.partition.get(execution_id);
    if (execution) this.tools.dispatcher.surrender(execution, command_id, worker);
    return null;
  }

  /** Gives the slot, if it asks for another command. */
  #finish(report: Report, worker: string): Asker | undefined {
    const execution = this.partition.get(report.execution_id);
    if (!execution) return undefined;
    let step: string | undefined;
    for (const each of [report, ...(report.ahead ?? [])]) {
      step = execution.state.commands.get(each.command_id)?.step;
      this.output(each);
      this.partition.finish(execution, each.command_id, each.outcome);
      if (step === undefined) break;
    }
    return step === undefined || !report.next ? undefined : { execution, step, worker, ...report.next };
  }

  #grant(
    { program, state, caller, row }: Execution,
    { command, losses, followers }: Claimed,
    { cached, room }: Pick<Asker, 'cached' | 'room'>,
  ): Grant {
    const isWorthIt = state.stepsEntered >= LONG_RUN || this.tools.dispatcher.hasBacklog;
    const straight =
      room && isWorthIt && losses === 0 ? straightRunAfter(program, state, command, room) : undefined;
    return {
      losses,
      followers: followers.length > 0 ? followers : undefined,
      straightRun: straight?.steps,
      trace: row.trace ?? undefined,
      mayUseSystemCredentials: mayUseSystemCredentials(caller),
      ...this.tools.largeValues.packCommand(straight ? { ...command, run: straight.data } : command, cached),
    };
  }
}
