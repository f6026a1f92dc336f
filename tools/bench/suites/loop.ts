import { medians } from '../rounds';
import type { Suite } from '../suite';
import { playbookRun } from '../trials';

export const loop: Suite = {
  name: 'loop',
  async measure() {
    const { empty, small, large } = await medians(5, {
      empty: playbookRun('loop', { size: 0 }),
      small: playbookRun('loop', { size: 10_000 }),
      large: playbookRun('loop', { size: 100_000 }),
    });
    // Start-up is taken out of both, as it would hide growth.
    return [
      {
        measured: { name: 'a loop of 100,000 items', milliseconds: large - empty },
        baseline: { name: 'one of 10,000', milliseconds: small - empty },
        maxRatio: 12,
      },
    ];
  },
};
