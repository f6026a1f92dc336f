import { availableParallelism, cpus } from 'node:os';
import { Argument, Command } from 'commander';
import type { Figure, Suite, Target } from './suite';
import { clusterLoop } from './suites/cluster-loop';
import { loop } from './suites/loop';
import { session } from './suites/session';
import { startUp } from './suites/start-up';
import { transfer } from './suites/transfer';
import { warmPython } from './suites/warm-python';

const SUITES: readonly Suite[] = [startUp, warmPython, loop, transfer, clusterLoop, session];

interface Result extends Target {
  readonly suite: string;
  readonly ratio: number;
  readonly met: boolean;
}

async function benchmark(names: readonly string[], { json }: { json?: boolean }): Promise<void> {
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`;
  const progress = json ? console.error : console.log;
  progress(machine);

  const results: Result[] = [];
  for (const suite of SUITES.filter(({ name }) => names.length === 0 || names.includes(name))) {
    for (const target of await suite.measure()) {
      const ratio = amountOf(target.measured) / amountOf(target.baseline);
      const result = { suite: suite.name, ...target, ratio, met: ratio <= target.maxRatio };
      results.push(result);
      progress(describe(result));
    }
  }
  const ok = results.every(({ met }) => met);
  if (json) console.log(JSON.stringify({ machine, ok, results }));
  if (!ok) process.exitCode = 1;
}

function amountOf(figure: Figure): number {
  return 'megabytes' in figure ? figure.megabytes : figure.milliseconds;
}

function describe({ measured, baseline, ratio, maxRatio, met }: Result): string {
  const rounded = (number: number): number => Number(number.toPrecision(3));
  const figure = (of: Figure): string =>
    `${of.name} (${rounded(amountOf(of))} ${'megabytes' in of ? 'MB' : 'ms'})`;
  return `${met ? '✓' : '✗'} ${figure(measured)} is ${rounded(ratio)} × ${figure(baseline)}; at most ${maxRatio}`;
}

void new Command('npm run bench --')
  .description('Measure the built CLI and services against its targets, and exit with 1 if it misses one.')
  .addArgument(new Argument('[suite...]', 'by default, all').choices(SUITES.map(({ name }) => name)))
  .option('--json', 'print the results as one line of JSON')
  .action(benchmark)
  .parseAsync();
