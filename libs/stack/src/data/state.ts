import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const VERSION = 1;
const FILE = 'state.json';
const TEXT_FIELDS = ['id', 'postgresPassword', 'natsPassword', 'demoPassword'] as const;

/** What a data directory remembers from one start to the next. */
export interface State extends Readonly<Record<(typeof TEXT_FIELDS)[number], string>> {
  readonly version: typeof VERSION;
  /** Absent while the environment has always given one. */
  readonly encryptionKey?: string;
  /** Those last used, so that stored credentials stay valid if they can. */
  readonly ports?: Readonly<Record<'postgres' | 'nats', number>>;
}

/** The saved state, or a new one. */
export function readState(directory: string): State {
  const file = join(directory, FILE);
  if (!existsSync(file)) return newState();

  const state = parse(readFileSync(file, 'utf8'));
  if (typeof state?.['version'] === 'number' && state['version'] > VERSION) {
    throw new Error(`${file} was written by a newer NoETL: upgrade, or use another data directory`);
  }
  if (state?.['version'] !== VERSION || TEXT_FIELDS.some((field) => typeof state[field] !== 'string')) {
    throw new Error(`${file} is damaged: restore it, or use another data directory`);
  }
  return state as unknown as State;
}

/** Whole and flushed: the stored credentials are lost if the key is. */
export function writeState(directory: string, state: State): void {
  const draft = join(directory, `${FILE}.new`);
  writeFileSync(draft, `${JSON.stringify(state, null, 2)}\n`, { mode: 0o600, flush: true });
  renameSync(draft, join(directory, FILE));
}

export function newEncryptionKey(): string {
  return randomBytes(32).toString('base64');
}

function newState(): State {
  const hex = (bytes: number): string => randomBytes(bytes).toString('hex');
  return {
    version: VERSION,
    id: hex(4),
    postgresPassword: hex(24),
    natsPassword: hex(24),
    demoPassword: hex(24),
  };
}

function parse(text: string): Record<string, unknown> | null {
  try {
    return JSON.parse(text) as Record<string, unknown> | null;
  } catch {
    return null;
  }
}
