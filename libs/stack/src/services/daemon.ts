import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, LOOPBACK } from '../ports';
import { identify, isAlive, pidOf, signalIfAlive } from '../processes/identity';
import { stopGraceMs } from './drain';

type Probe = 'livez' | 'readyz';

const START_TIMEOUT_MS = 30_000;
const PROBE_TIMEOUT_MS = 2000;
const POLL_MS = 50;
const QUOTED_LINES = 10;

/**
 * A service that outlives the command that starts it. Its pid file holds the pid and then the
 * process's identity, so a later process with the same pid is never taken for it.
 */
export class Daemon {
  readonly logFile: string;
  readonly #pidFile: string;

  constructor(
    private readonly folder: string,
    readonly name: string,
  ) {
    this.logFile = join(folder, `${name}.log`);
    this.#pidFile = join(folder, `${name}.pid`);
  }

  /** Those that have a pid file, whether or not they still run. */
  static allIn(folder: string): Daemon[] {
    const files = existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith('.pid')) : [];
    return files.sort().map((file) => new Daemon(folder, basename(file, '.pid')));
  }

  /** Nothing unless it runs. */
  get pid(): number | undefined {
    const { identity } = this.#record();
    return isAlive(identity) ? pidOf(identity) : undefined;
  }

  /** Resolves when it is ready, or with `livez` as soon as it runs. If it fails, nothing is left running. */
  async start(script: string, env: NodeJS.ProcessEnv, probe: Probe = 'readyz'): Promise<void> {
    // A service drains when its parent's channel closes, so readiness is asked over HTTP.
    const port = await freePort();
    await this.#launch(script, { ...env, NOETL_HEALTH_HOST: LOOPBACK, NOETL_HEALTH_PORT: `${port}` });

    const deadline = performance.now() + START_TIMEOUT_MS;
    while (!(await passes(probe, port))) {
      if (this.pid === undefined) return this.#abandon('ended while starting');
      if (performance.now() > deadline)
        return this.#abandon(`was not ready within ${START_TIMEOUT_MS / 1000} s`);
      await sleep(POLL_MS);
    }
  }

  async stop(): Promise<void> {
    const { identity, graceMs } = this.#record();
    const deadline = performance.now() + graceMs;
    signalIfAlive(identity, 'SIGTERM');
    while (isAlive(identity)) {
      if (performance.now() > deadline) signalIfAlive(identity, 'SIGKILL');
      await sleep(POLL_MS);
    }
    rmSync(this.#pidFile, { force: true });
  }

  async #launch(script: string, env: NodeJS.ProcessEnv): Promise<void> {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (existsSync(this.logFile)) renameSync(this.logFile, `${this.logFile}.old`);
    const log = openSync(this.logFile, 'a', 0o600);
    const child = spawn(process.execPath, [script], { env, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    await once(child, 'spawn');
    child.unref();
    const identity = child.pid && identify(child.pid);
    if (identity) writeFileSync(this.#pidFile, `${child.pid}\n${identity}\n${stopGraceMs(env)}\n`);
  }

  #record(): { identity: string; graceMs: number } {
    const [, identity = '', grace] = existsSync(this.#pidFile)
      ? readFileSync(this.#pidFile, 'utf8').split('\n')
      : [];
    return { identity, graceMs: Number(grace) || stopGraceMs({}) };
  }

  async #abandon(what: string): Promise<never> {
    const lastLines = readFileSync(this.logFile, 'utf8').trimEnd().split('\n').slice(-QUOTED_LINES);
    await this.stop();
    throw new Error([`${this.name} ${what}. The end of ${this.logFile}:`, ...lastLines].join('\n'));
  }
}

function passes(probe: Probe, port: number): Promise<boolean> {
  const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS);
  return fetch(`http://${LOOPBACK}:${port}/${probe}`, { method: 'HEAD', signal }).then(
    ({ ok }) => ok,
    () => false,
  );
}
