import { failure, keepsFiles, type Command } from '@noetl/dsl';
import { commandOf, pendingWork, type Input } from '@noetl/engine';
import type { CommandKey, CommandNotice, Grant } from '@noetl/messaging';
import { Deferred } from '@noetl/runner';
import { followersOf, needsPlace, placeable } from './batches';
import { homeOf, type Dispatch, type Outstanding } from './dispatch';
import type { Execution } from './execution';
import { Lanes } from './lanes';

export interface Couriers {
  /** Offers a command to any worker, or to any of a pool. */
  announce(notice: CommandNotice, pool?: string): void;
  /** Offers it to one worker, and rejects if that worker does not answer. */
  deliver(worker: string, notice: CommandNotice): Promise<unknown>;
}

export interface DispatchLimits {
  /** A worker that has been silent for this long has lost its commands. */
  readonly leaseMs: number;
  readonly heartbeatMs: number;
  readonly queuedPerRun: number;
  readonly activeRuns: number;
  readonly workerLosses: number;
}

export interface Claimed {
  readonly command: Command;
  readonly losses: number;
  readonly followers: NonNullable<Grant['followers']>;
}

/** A slot that has finished a command of `step`, and asks for another. */
export interface FreeSlot {
  readonly worker: string;
  readonly step: string;
  readonly hadTurn: boolean;
  readonly room?: number;
}

/** Gives an input to a run's engine. */
type Feed = (input: Input) => void;

interface Run extends Outstanding {
  readonly feed: Feed;
}

const BACKLOG_RUNS = 32;
const LONGEST_BACKOFF = 32;
/** A worker that holds a run's files gets this many leases to come back. */
const LEASES_TO_RETURN = 3;

/** Sees to it that each outstanding command runs on one worker at a time, and again if that worker is lost. */
export class Dispatcher {
  readonly #runs = new Map<Execution, Run>();
  /** The executions whose loops may have a place for a reserved item. */
  readonly #stirred = new Deferred<Execution>((execution) => this.#fillPlaces(execution));
  readonly #lanes: Lanes<Dispatch>;

  constructor(
    private readonly couriers: Couriers,
    private readonly limits: DispatchLimits,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.#lanes = new Lanes(limits.queuedPerRun, (dispatch) => this.#offer(dispatch));
  }

  /** So many executions have work outstanding that no new one should begin. */
  get isFull(): boolean {
    return this.#runs.size >= this.limits.activeRuns;
  }

  /** Many executions have work outstanding. */
  get hasBacklog(): boolean {
    return this.#runs.size >= BACKLOG_RUNS;
  }

  add(
    execution: Execution,
    { id, step }: Pick<Command, 'id' | 'step'>,
    feed: Feed,
    isInherited: boolean,
  ): void {
    const dispatch: Dispatch = {
      execution,
      id,
      step,
      lane: this.#lanes.of(execution.root, execution.program.steps.get(step)?.pool),
      stage: 'inherited',
      since: this.now(),
      offers: 0,
      losses: 0,
    };
    const run: Run = this.#runs.get(execution) ?? { feed, dispatches: new Map(), reserved: new Set() };
    this.#runs.set(execution, run);
    run.dispatches.set(id, dispatch);
    if (!isInherited) this.#enqueue(dispatch);
  }

  /** Forgets one command, or all of an execution. Tells whether a worker may be running any of them. */
  remove(execution: Execution, id?: string): boolean {
    const run = this.#runs.get(execution);
    if (!run) return false;
    const named = id === undefined ? undefined : run.dispatches.get(id);
    const removed = id === undefined ? [...run.dispatches.values()] : named ? [named] : [];
    for (const dispatch of removed) {
      this.#leaveStage(dispatch);
      run.dispatches.delete(dispatch.id);
    }
    if (run.dispatches.size === 0) this.#runs.delete(execution);
    else if (run.reserved.size > 0) this.#stirred.add(execution);
    return removed.some(({ stage }) => stage === 'running' || stage === 'inherited');
  }

  /** Gives the command to a worker, unless it has ended or is another's. */
  claim(execution: Execution, id: string, worker: string): Claimed | undefined {
    const dispatch = this.#find(execution, id);
    if (!dispatch || dispatch.stage === 'running' || dispatch.stage === 'reserved') return undefined;
    const command = commandOf(execution.program, execution.state, id);
    if (!command) return undefined;
    if ((homeOf(dispatch) ?? worker) !== worker) {
      if (dispatch.stage === 'offered') this.#offer(dispatch);
      return undefined;
    }
    if (dispatch.stage === 'offered')
      dispatch.lane.queue.lastClaim = { at: this.now(), offeredAt: dispatch.since };
    this.#move(dispatch, 'running', worker);
    return { command, losses: dispatch.losses, followers: [] };
  }

  /**
   * Gives a worker that has just finished a step another command of the run, which then needs no notice.
   * One that has lost a worker, or that would tie the run to this one, takes the usual way.
   * So does any, once the slot has had its turn and another run is waiting.
   */
  handOn(execution: Execution, slot: FreeSlot): Claimed | undefined {
    const { program, row } = execution;
    const { pool } = program.steps.get(slot.step) ?? {};
    this.#stirred.flush();
    for (const dispatch of this.#runs.get(execution)?.dispatches.values() ?? []) {
      const { step, stage, lane, losses } = dispatch;
      if (stage !== 'held' || lane.queue.pool !== pool || losses > 0) continue;
      if (slot.hadTurn && lane.queue.offered > lane.offered) break;
      if (row.worker === slot.worker || !keepsFiles(program, step)) return this.#claimBatch(dispatch, slot);
    }
    return undefined;
  }

  /** Takes a sign of life. False if the worker should stop: the command has ended, or is another's by now. */
  confirm(execution: Execution | undefined, { command_id }: CommandKey, worker: string): boolean {
    const dispatch = execution && this.#find(execution, command_id);
    if (!dispatch || (dispatch.stage === 'running' && dispatch.worker !== worker)) return false;
    this.#move(dispatch, 'running', worker, dispatch.leader);
    return true;
  }

  surrender(execution: Execution, id: string, worker: string): void {
    const dispatch = this.#find(execution, id);
    if (dispatch?.stage === 'running' && dispatch.worker === worker) this.#enqueue(dispatch);
  }

  /** NATS has been away: the queue may be empty, and no worker could be heard meanwhile. */
  afterOutage(): void {
    for (const dispatch of this.#all()) {
      dispatch.unansweredSince = undefined;
      if (dispatch.stage === 'offered') this.#offer(dispatch);
      else dispatch.since = this.now();
    }
  }

  /** For how many milliseconds each command has been waiting for a worker of a pool. */
  waits(pool: string | undefined): number[] {
    return [...this.#all()].flatMap(({ lane, waitingSince }) =>
      waitingSince !== undefined && lane.queue.pool === pool ? this.now() - waitingSince : [],
    );
  }

  sweep(): void {
    const { leaseMs, heartbeatMs } = this.limits;
    for (const dispatch of this.#all()) {
      const silence = this.now() - dispatch.since;
      if (dispatch.stage === 'inherited' && silence > 2 * heartbeatMs) this.#enqueue(dispatch);
      else if (dispatch.stage === 'running' && silence > leaseMs) this.#lose(dispatch);
      else if (dispatch.stage === 'offered') this.#chase(dispatch, silence);
    }
    for (const execution of this.#runs.keys()) this.#fillPlaces(execution);
    this.#lanes.offerHeld();
  }

  #claimBatch(leader: Dispatch, { worker, step, room = 0 }: FreeSlot): Claimed | undefined {
    const { execution } = leader;
    const claimed = this.claim(execution, leader.id, worker);
    const run = this.#runs.get(execution);
    if (!claimed || !run || room === 0 || leader.step !== step) return claimed;
    const followers = followersOf(leader, run, room).flatMap((follower) => {
      this.#move(follower, 'running', worker, leader);
      const work = pendingWork(execution.program, execution.state, follower.id);
      return work ? { id: follower.id, work } : [];
    });
    return { ...claimed, followers };
  }

  /** After a fatal failure no reserved item starts, and the run must be told not to wait for them. */
  #fillPlaces(execution: Execution): void {
    const run = this.#runs.get(execution);
    if (!run?.reserved.size) return;
    if (execution.state.halted) run.feed({ type: 'wake', unstarted: [...run.reserved].map(({ id }) => id) });
    else for (const dispatch of placeable(execution, run)) this.#move(dispatch, 'held');
  }

  #lose(dispatch: Dispatch): void {
    dispatch.losses += 1;
    if (dispatch.losses < this.limits.workerLosses) return this.#enqueue(dispatch);
    const message = `a worker was lost ${dispatch.losses} times while running this; it may use too much memory, or kill its worker`;
    this.#fail(dispatch, 'WORKER_LOST', `${message} (NOETL_MAX_WORKER_LOSSES)`);
  }

  #fail({ execution, id }: Dispatch, code: string, message: string): void {
    const run = this.#runs.get(execution);
    const result = { value: null, error: failure(code, message) };
    this.remove(execution, id);
    run?.feed({ type: 'outcome', id, outcome: { status: 'finished', result } });
  }

  /** Offers a command again if its notice may have been lost. */
  #chase(dispatch: Dispatch, silence: number): void {
    const { leaseMs, heartbeatMs } = this.limits;
    const home = homeOf(dispatch);
    if (home === undefined) {
      // While older notices are still being claimed, this one is only waiting its turn.
      const last = dispatch.lane.queue.lastClaim;
      const isQueued = this.now() - last.at < leaseMs && last.offeredAt <= dispatch.since;
      if (!isQueued && silence > leaseMs * Math.min(2 ** (dispatch.offers - 1), LONGEST_BACKOFF))
        this.#offer(dispatch);
    } else if (this.now() - (dispatch.unansweredSince ?? Infinity) > LEASES_TO_RETURN * leaseMs) {
      this.#fail(dispatch, 'WORKER_GONE', `worker ${home} holds this run's DuckDB files, and is gone`);
    } else if (silence > heartbeatMs) {
      this.#offer(dispatch);
    }
  }

  #enqueue(dispatch: Dispatch): void {
    this.#move(dispatch, needsPlace(dispatch) ? 'reserved' : 'held');
    if (dispatch.stage === 'reserved') this.#stirred.add(dispatch.execution);
  }

  #move(
    dispatch: Dispatch,
    stage: 'reserved' | 'held' | 'running',
    worker?: string,
    leader?: Dispatch,
  ): void {
    this.#leaveStage(dispatch);
    Object.assign(dispatch, {
      stage,
      worker,
      leader,
      since: this.now(),
      offers: 0,
      unansweredSince: undefined,
    });
    dispatch.waitingSince = stage === 'held' ? dispatch.since : undefined;
    if (stage === 'held') this.#lanes.hold(dispatch.lane, dispatch);
    if (stage === 'reserved') this.#runs.get(dispatch.execution)?.reserved.add(dispatch);
  }

  #leaveStage(dispatch: Dispatch): void {
    if (dispatch.stage === 'offered') this.#lanes.makeRoom(dispatch.lane);
    if (dispatch.stage === 'held') dispatch.lane.held.delete(dispatch);
    if (dispatch.stage === 'reserved') this.#runs.get(dispatch.execution)?.reserved.delete(dispatch);
  }

  #offer(dispatch: Dispatch): void {
    const notice = { execution_id: dispatch.execution.id, command_id: dispatch.id, step: dispatch.step };
    const home = homeOf(dispatch);
    dispatch.stage = 'offered';
    dispatch.since = this.now();
    dispatch.offers += 1;
    if (home === undefined) return this.couriers.announce(notice, dispatch.lane.queue.pool);
    this.couriers.deliver(home, notice).then(
      () => (dispatch.unansweredSince = undefined),
      () => (dispatch.unansweredSince ??= this.now()),
    );
  }

  #find(execution: Execution, id: string): Dispatch | undefined {
    return this.#runs.get(execution)?.dispatches.get(id);
  }

  *#all(): Generator<Dispatch> {
    for (const { dispatches } of this.#runs.values()) yield* dispatches.values();
  }
}
