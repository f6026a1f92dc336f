import type { Command } from 'commander';
import type * as clusterCommands from '../cluster';
import type { Server } from '../server/server';

type ClusterCommands = typeof clusterCommands;
type ExitCode = number | Promise<number>;
type Action<Args extends unknown[]> = (this: Command, ...args: Args) => Promise<void>;

/** A command that is loaded only when it is called, so that a local run does not pay for it. */
export function lazily<Args extends unknown[]>(
  pick: (commands: ClusterCommands) => (...args: Args) => ExitCode,
): Action<Args> {
  return async (...args) => {
    process.exitCode = await pick(await import('../cluster'))(...args);
  };
}

/** The same for a command whose first argument is the server that the user has chosen. */
export function onServer<Args extends unknown[]>(
  pick: (commands: ClusterCommands) => (server: Server, ...args: Args) => ExitCode,
): Action<Args> {
  return async function (...args) {
    const commands = await import('../cluster');
    process.exitCode = await pick(commands)(commands.chooseServer(this.optsWithGlobals()), ...args);
  };
}

/** The same for a command that only the public listener has. */
export function onGateway<Args extends unknown[]>(
  pick: (commands: ClusterCommands) => (gateway: Server, ...args: Args) => ExitCode,
): Action<Args> {
  return async function (...args) {
    const commands = await import('../cluster');
    process.exitCode = await pick(commands)(commands.signedInGateway(this.optsWithGlobals()), ...args);
  };
}

/** The same for a command that chooses its server itself, and so needs the global flags too. */
export function withAllFlags<Flags extends object>(
  pick: (commands: ClusterCommands) => (flags: Flags) => ExitCode,
): Action<[]> {
  return async function () {
    process.exitCode = await pick(await import('../cluster'))(this.optsWithGlobals<Flags>());
  };
}
