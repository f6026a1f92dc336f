import type { Value, ValueMap } from '@noetl/template';
import { toBytes } from '../broker/bytes';
import { invalidInput, wrongType } from '../http/invalid-input';

export interface Command {
  /** In capitals, under which ioredis rewrites neither the arguments nor the reply. */
  readonly name: string;
  readonly args: readonly (Buffer | string)[];
}

/** After these, the server no longer gives one plain reply to each command. */
const STREAMING = /^(?:[PS]?(?:UN)?SUBSCRIBE|MONITOR|P?SYNC|REPLCONF|HELLO|RESET|CLIENT REPLY)(?: |$)/;
const TRANSACTIONAL = new Set(['MULTI', 'EXEC', 'DISCARD', 'WATCH']);
/** These change the connection itself. */
const STATEFUL = new Set(['SELECT', 'AUTH', 'CLIENT', 'READONLY', 'READWRITE', 'ASKING', 'QUIT', 'SCRIPT']);

export function readCommands({ command, commands }: ValueMap): Command[] {
  if (command !== undefined && commands !== undefined)
    throw invalidInput('Give "command" or "commands", not both');
  if (command !== undefined) return [readCommand(command, 'the command')];
  return (commands as Value[]).map((words, index) => readCommand(words, `command ${index + 1}`));
}

export function leavesState({ name }: Command): boolean {
  return STATEFUL.has(name);
}

function readCommand(words: Value, label: string): Command {
  if (!Array.isArray(words)) throw wrongType(label, 'a list of words, such as [GET, greeting]', words);
  const [first, ...args] = words;
  if (typeof first !== 'string' || !/^[\w.-]+$/.test(first))
    throw invalidInput(`${label} must start with its name as one word, as in [GET, greeting]`);
  if (args.includes(null))
    throw invalidInput(`word ${args.indexOf(null) + 2} of ${label} is null or undefined`);

  const name = first.toUpperCase();
  if (TRANSACTIONAL.has(name))
    throw invalidInput(`In place of ${name}, use "commands" with \`transaction: true\``);
  const refused = STREAMING.exec(typeof args[0] === 'string' ? `${name} ${args[0].toUpperCase()}` : name);
  if (refused)
    throw invalidInput(`A task cannot run ${refused[0].trim()}, which changes how the server replies`);
  return { name, args: args.map(toBytes) };
}
