import type { ServiceName } from '@noetl/stack';
import { join } from 'node:path';
import { CommandError } from '../exit';

/** The build puts each service in a folder beside the CLI's. */
export function scriptOf(service: ServiceName): string {
  return join(__dirname, '..', service, 'main.js');
}

/** Why a process did not start is a matter of the machine or the settings, and needs no stack trace. */
export function failedStart(cause: unknown): never {
  throw new CommandError((cause as Error).message, { cause });
}
