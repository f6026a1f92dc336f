import type { StackOptions } from '../options';
import { freePort } from '../ports';
import { newEncryptionKey, readState, writeState, type State } from './state';

export type SettledState = State & {
  readonly encryptionKey: string;
  readonly ports: NonNullable<State['ports']>;
};

/** Decides this start's ports and key, and saves them before anything depends on them. */
export async function settleState(
  directory: string,
  { env }: Pick<StackOptions, 'env'>,
): Promise<SettledState> {
  const saved = readState(directory);
  const ports = {
    postgres: await freePort(saved.ports?.postgres),
    nats: await freePort(saved.ports?.nats),
  };
  const givenKey = env['NOETL_ENCRYPTION_KEY'];
  const encryptionKey = givenKey || saved.encryptionKey || newEncryptionKey();
  writeState(directory, { ...saved, ports, encryptionKey: givenKey ? saved.encryptionKey : encryptionKey });
  return { ...saved, ports, encryptionKey };
}
