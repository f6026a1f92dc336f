import { maskSeals, type Program, type Warning } from '@noetl/dsl';
import type { RunEvent, RunSummary } from '@noetl/engine';
import type { RunInfo, RunListener } from '@noetl/local';
import { stringifyJson } from '@noetl/template';
import { formatDiagnostic, formatFailure } from './excerpts';
import { clip, duration, plural } from './format';
import { Screen, type OutputStream } from './screen';
import { finishedLine, runningLine, type StepProgress } from './step-line';
import { errorStyle, styleFor, type Style } from './style';

/** A loop over many items may retry as often, and would bury all else. */
const RETRY_NOTES_PER_STEP = 5;
const RESULT_PREVIEW = 400;

interface DisplayOptions {
  readonly verbose?: boolean;
  readonly json?: boolean;
}

/** Shows a run as it goes: a line for each step, live on a terminal, and a summary. */
export class RunDisplay implements RunListener {
  readonly #screen: Screen;
  readonly #style: Style;
  readonly #running = new Map<string, StepProgress & { retryNotes: number }>();
  readonly #sources = new Map<string, string>();
  readonly #warned = new Set<string>();
  readonly #startedAt = Date.now();
  #stepsRun = 0;

  constructor(
    stream: OutputStream,
    private readonly options: DisplayOptions,
  ) {
    this.#style = styleFor(stream);
    this.#screen = new Screen(stream, (frame) =>
      [...this.#running.values()].map((step) => runningLine(step, frame, this.#style)),
    );
  }

  event(run: RunInfo, event: RunEvent): void {
    if (event.type === 'workflow.initialized') this.#sources.set(run.program.file, run.program.text);
    if (event.type === 'warning') this.#warn(run, event.warning);
    if ('outcome' in event) for (const warning of event.outcome.warnings ?? []) this.#warn(run, warning);
    if (!run.parent || this.options.verbose) this.#track(run, event);
  }

  output(run: RunInfo, step: string, _stream: 'stdout' | 'stderr', line: string): void {
    this.#screen.print(`${this.#style.dim(`  ${labelOf(run, step)} │`)} ${line}\n`);
  }

  stop(): void {
    this.#screen.stop();
    for (const step of this.#running.values()) {
      this.#screen.print(finishedLine(step, this.#style.yellow('■'), Date.now(), 'stopped', this.#style));
    }
  }

  summarize({ status, result, error, execution_id }: RunSummary, { name }: Pick<Program, 'name'>): void {
    const style = this.#style;
    if (error)
      this.#screen.print(
        `\n${formatFailure(error, (file) => this.#sources.get(file), errorStyle)}`,
        process.stderr,
      );
    const verdict = {
      COMPLETED: style.green,
      FAILED: style.red,
      CANCELLED: style.yellow,
      RUNNING: style.cyan,
    }[status];
    const details = `${plural(this.#stepsRun, 'step')} in ${duration(Date.now() - this.#startedAt)}, execution ${execution_id}`;
    this.#screen.print(`\n${style.bold(name)} ${verdict(status.toLowerCase())} ${style.dim(details)}\n`);
    if (result !== null && !this.options.json)
      this.#screen.print(`${style.dim('result')} ${clip(stringifyJson(result), RESULT_PREVIEW)}\n`);
  }

  #track(run: RunInfo, event: RunEvent): void {
    if (!('step' in event) || event.step === undefined) return;
    const key = `${run.executionId}/${event.step}`;
    const step = this.#running.get(key);
    const style = this.#style;
    if (event.type === 'step.enter')
      this.#running.set(key, { label: labelOf(run, event.step), startedAt: event.at, retryNotes: 0 });
    if (event.type === 'step.skipped')
      this.#screen.print(style.dim(`- ${labelOf(run, event.step)} skipped\n`));
    if (!step) return;

    switch (event.type) {
      case 'loop.started':
        step.loop = { total: event.items?.length, done: 0, failed: 0 };
        return;
      case 'command.completed':
      case 'command.failed':
        if (step.loop && event.index !== undefined) {
          step.loop.done += 1;
          if (event.type === 'command.failed') step.loop.failed += 1;
        }
        if (this.options.verbose)
          this.#note(step, stringifyJson(event.outcome.result.error?.message ?? event.outcome.result.value));
        return;
      case 'command.suspended': {
        const { wait } = event.outcome;
        if (wait.for !== 'time' || ((step.retryNotes += 1) > RETRY_NOTES_PER_STEP && !this.options.verbose))
          return;
        return this.#note(step, `again in ${duration(wait.seconds * 1000)}; ${wait.reason}`);
      }
      case 'step.exit': {
        const isHandled = event.consequence === 'handled';
        const mark = !event.error ? style.green('✓') : isHandled ? style.yellow('!') : style.red('✗');
        const note = isHandled
          ? clip(`failure handled: ${maskSeals(event.error?.message)}`, RESULT_PREVIEW)
          : '';
        this.#running.delete(key);
        if (!run.parent) this.#stepsRun += 1;
        return this.#screen.print(finishedLine(step, mark, event.at, note, style));
      }
      default:
    }
  }

  #note({ label }: StepProgress, text: string): void {
    this.#screen.print(`${this.#style.dim(`  ${label} · ${clip(maskSeals(text), RESULT_PREVIEW)}`)}\n`);
  }

  /** Once for each place, however many items pass it. */
  #warn({ program: { file } }: RunInfo, warning: Warning): void {
    const place = `${file}:${warning.line}:${warning.column}`;
    if (this.#warned.has(place)) return;
    this.#warned.add(place);
    this.#screen.print(
      formatDiagnostic({ ...maskSeals(warning), severity: 'warning' }, file, '', errorStyle),
      process.stderr,
    );
  }
}

function labelOf({ parent }: RunInfo, step: string): string {
  return parent ? `${labelOf(parent.run, parent.step)} › ${step}` : step;
}
