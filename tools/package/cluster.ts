import { Child } from '@noetl/stack';
import { ok } from 'node:assert';
import { ENVIRONMENT } from './run';

const STOP_GRACE_MS = 120_000;

/** Gives `use` the URL of a `noetl up` in the folder, and checks that it stops cleanly. */
export async function withCluster(
  noetl: string,
  folder: string,
  use: (url: string) => Promise<void>,
): Promise<void> {
  let url = '';
  const up = new Child(
    {
      commandLine: [noetl, 'up', '--data', 'data', '--port', '0'],
      options: { cwd: folder, env: ENVIRONMENT },
      readyText: 'NOETL_SERVER_URL=',
      stopSignal: 'SIGTERM',
      graceMs: STOP_GRACE_MS,
    },
    (line) => (url = /NOETL_SERVER_URL=(\S+)/.exec(line)?.[1] ?? url),
  );
  try {
    await Promise.race([up.ready.then(() => use(url)), up.ended]);
  } finally {
    await up.stop();
  }
  const { code, summary } = await up.ended;
  ok(code === 0 && url !== '', `noetl up ${summary}:\n${up.lastOutput}`);
}
