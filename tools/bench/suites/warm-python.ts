import { medians } from '../rounds';
import type { Suite } from '../suite';
import { command, playbookRun, PYTHON } from '../trials';

const WARM_STEPS = 2000;

export const warmPython: Suite = {
  name: 'warm-python',
  async measure() {
    const { python, cold, warm } = await medians(7, {
      python: command(PYTHON, '-c', 'pass'),
      cold: playbookRun('python-steps', { steps: 1 }),
      warm: playbookRun('python-steps', { steps: 1 + WARM_STEPS }),
    });
    return [
      {
        measured: { name: 'a warm Python step', milliseconds: (warm - cold) / WARM_STEPS },
        baseline: { name: 'python3 -c pass', milliseconds: python },
        maxRatio: 0.1,
      },
    ];
  },
};
