import type { Command, Outcome } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import { z } from 'zod';
import { id, opaque, rpc, topic, type Rpc } from '../contract';
import type { Reference } from '../references';

const command = z.object({ execution_id: id, command_id: z.string() });

/** Says that a command is there to be claimed. It holds no data, so a second one does no harm. */
export const commandNotice = command.extend({ step: z.string() });

export type CommandKey = z.infer<typeof command>;
export type CommandNotice = z.infer<typeof commandNotice>;

const claim = command.extend({
  worker: z.string(),
  /** The large values of this execution that the worker still has. */
  cached: z.array(z.string()),
  /** How many more commands the slot would take with this one. */
  room: z.number().optional(),
});

export interface Grant {
  /** With null in place of each large value. */
  readonly command: Command;
  readonly references: readonly (Reference & { readonly value?: Value })[];
  /** How many workers have been lost while running it. */
  readonly losses: number;
  readonly mayUseSystemCredentials: boolean;
  /** Its run's span, if that is traced. */
  readonly trace?: string;
  /** Further items of the same loop, for the slot to run in turn. Their commands differ only in these. */
  readonly followers?: readonly Pick<Command, 'id' | 'work'>[];
  /** The steps that come next and only read. The slot may run them before they are issued, and report them as `ahead`. */
  readonly straightRun?: readonly Pick<Command, 'id' | 'step'>[];
}

const lines = z.array(z.object({ stream: z.enum(['stdout', 'stderr']), line: z.string() }));

const outcome = command.extend({ outcome: opaque<Outcome>(), lines });
/** With `next`, the slot is free for another command of the execution. */
const report = outcome.extend({
  /** They count only if this outcome does, since they have read it. */
  ahead: z.array(outcome).optional(),
  next: claim.pick({ cached: true, room: true }).extend({ hadTurn: z.boolean() }).optional(),
});

export type Report = z.infer<typeof report>;

/** Between a worker and the owner of a partition. The subject is completed by `inPartition`. */
export const WORK = {
  /** Null if the command has ended, or is running elsewhere. */
  claim: rpc('claim', claim).replies<Grant | null>(),
  /** Answered once the outcomes are committed: for each, the command that its slot goes on with, or null. */
  settle: rpc('settle', z.object({ worker: z.string(), reports: z.array(report) })).replies<
    (Grant | null)[]
  >(),
  /** The same for one outcome, as earlier releases of the worker send it. */
  report: rpc('report', outcome).replies<null>(),
  output: rpc('output', command.extend({ lines })).replies<null>(),
  /** Gives those of the commands that the worker should stop. */
  heartbeat: rpc('heartbeat', z.object({ worker: z.string(), commands: z.array(command) })).replies<
    CommandKey[]
  >(),
  /** Gives back a command that the worker will not finish: it is shutting down, or the command's batch has turned slow. */
  surrender: rpc('surrender', command.extend({ worker: z.string() })).replies<null>(),
};

/** For commands that must run where the execution's files are. The answer only shows that the worker is alive. */
export function noticesFor(worker: string): Rpc<CommandNotice, null> {
  return rpc(
    `noetl.workers.${Buffer.from(worker).toString('base64url')}.commands`,
    commandNotice,
  ).replies<null>();
}

/** Tells workers at once what heartbeats would tell them later. Without `command_id`, the execution has ended. */
export const WORK_ENDED = topic(
  'noetl.work.ended',
  z.object({ execution_id: id, command_id: z.string().optional() }),
);
