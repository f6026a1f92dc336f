import { startTestApi } from '@noetl/testing';
import { medians } from '../rounds';
import type { Suite } from '../suite';
import { command, playbookRun } from '../trials';

export const startUp: Suite = {
  name: 'start-up',
  async measure() {
    const api = await startTestApi();
    const { node, ...runs } = await medians(21, {
      node: command(process.execPath, '-e', '0'),
      noop: playbookRun('noop'),
      shell: playbookRun('shell'),
      python: playbookRun('python'),
      http: playbookRun('http', { url: `${api.url}/health` }),
    }).finally(() => api.close());
    return Object.entries(runs).map(([kind, milliseconds]) => ({
      measured: { name: `a run of one ${kind} step`, milliseconds },
      baseline: { name: 'node -e 0', milliseconds: node },
      maxRatio: 5,
    }));
  },
};
