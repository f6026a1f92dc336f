import { inPartition, partitionOf, WORK, type Bus, type CommandKey } from '@noetl/messaging';

/** What a slot has in hand. */
export interface Job {
  /** The command that it is running, or was last. */
  key: CommandKey;
  /** All its commands whose outcomes are not committed. They are several in a batch. */
  readonly commands: Set<string>;
  readonly abort: AbortController;
  /** The owner has given it to this worker, and expects to hear of it. */
  isClaimed: boolean;
}

/** A heartbeat gets this answer even when it has only crossed the outcome on its way, so it says nothing of the run's other commands. */
const UNWANTED = new DOMException('the owner no longer wants this command', 'AbortError');

/** The commands that this worker has in hand, and the heartbeats that keep them its own. */
export class Jobs {
  readonly #jobs = new Set<Job>();

  constructor(
    private readonly bus: Bus,
    private readonly worker: string,
  ) {}

  get size(): number {
    return this.#jobs.size;
  }

  /** Undefined if the command is in hand already. */
  begin({ execution_id, command_id }: CommandKey): Job | undefined {
    const key = { execution_id, command_id };
    if (this.#holderOf(key)) return undefined;
    const job = { key, commands: new Set([command_id]), abort: new AbortController(), isClaimed: false };
    this.#jobs.add(job);
    return job;
  }

  /** Begins a command that was handed on. An order to stop that came meanwhile may have been meant for it too. */
  follow({ key, abort }: Job, commandId: string): Job | undefined {
    const job = this.begin({ ...key, command_id: commandId });
    if (job) job.isClaimed = true;
    if (abort.signal.aborted && abort.signal.reason !== UNWANTED) job?.abort.abort();
    return job;
  }

  /** It has been stopped, and its owner may already be offering it again. */
  isGivingBack(key: CommandKey): boolean {
    return this.#holderOf(key)?.abort.signal.aborted ?? false;
  }

  end(job: Job): void {
    this.#jobs.delete(job);
  }

  /** Stops one command and its batch, all of an execution, or with no arguments all. */
  stop(executionId?: string, commandId?: string): void {
    for (const { key, commands, abort } of this.#jobs) {
      const isMeant = commandId === undefined || commands.has(commandId);
      if (isMeant && key.execution_id === (executionId ?? key.execution_id)) abort.abort();
    }
  }

  /** It waits for no answer, so that an owner that is slow does not make this worker look dead to the others. */
  beat(): void {
    const byPartition = new Map<number, Job[]>();
    for (const job of this.#jobs) {
      const partition = partitionOf(job.key.execution_id);
      if (job.isClaimed && !job.abort.signal.aborted)
        byPartition.set(partition, [...(byPartition.get(partition) ?? []), job]);
    }
    for (const [partition, jobs] of byPartition) {
      const commands = jobs.flatMap(({ key, commands }) =>
        [...commands].map((command_id) => ({ ...key, command_id })),
      );
      this.bus.call(inPartition(WORK.heartbeat, partition), { worker: this.worker, commands }).then(
        (unwanted) => {
          const names = new Set(unwanted.map(nameOf));
          for (const { key, abort } of jobs) if (names.has(nameOf(key))) abort.abort(UNWANTED);
        },
        // With no owner to ask, the work goes on: the next one will want its outcome.
        () => undefined,
      );
    }
  }

  #holderOf({ execution_id, command_id }: CommandKey): Job | undefined {
    for (const job of this.#jobs)
      if (job.key.execution_id === execution_id && job.commands.has(command_id)) return job;
    return undefined;
  }
}

export function nameOf({ execution_id, command_id }: CommandKey): string {
  return `${execution_id}/${command_id}`;
}
