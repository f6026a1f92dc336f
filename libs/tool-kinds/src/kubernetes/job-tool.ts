import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { withLastLine } from '../process/last-line';
import { OutputTail } from '../shell/output-tail';
import { withDeadline } from '../sql/deadline';
import { Connection } from './connection';
import { timeoutError } from './errors';
import { Job } from './job';
import { loadSdk } from './kubeconfig';
import { jobName } from './manifests';
import type { JobSettings } from './settings';
import { JobWatch, type Ending } from './watch';

const MAX_OUTPUT_BYTES = 2 ** 20;

/** What sets one kind that runs Jobs apart from another. */
export interface JobForm {
  /** Where the result has the pods' output. */
  readonly outputKey: string;
  settingsOf(call: ToolCall): JobSettings;
}

export class JobTool implements Tool {
  constructor(
    private readonly host: ToolHost,
    private readonly form: JobForm,
  ) {}

  async run(call: ToolCall): Promise<Value> {
    const settings = this.form.settingsOf(call);
    const connection = new Connection(await loadSdk(), this.host);
    const job = new Job(connection, settings.namespace ?? connection.defaultNamespace, jobName(call));
    const output = new OutputTail(MAX_OUTPUT_BYTES);
    const ending = await runJob(job, settings, call, output);

    const value = {
      status: ending.failure ? 'failed' : 'completed',
      job_name: job.name,
      namespace: job.namespace,
      pod_name: ending.podName ?? null,
      exit_code: ending.container?.exitCode ?? null,
      [this.form.outputKey]: output.text(),
    };
    if (ending.failure?.reason === 'DeadlineExceeded') throw timeoutError(settings.timeout);
    if (ending.failure) throw failureOf(ending, output.text(), value);
    return value;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

/** However it ends, the Job is deleted or marked, so that a retry starts a new one. */
async function runJob(job: Job, settings: JobSettings, call: ToolCall, output: OutputTail): Promise<Ending> {
  const warn = (message: string): void => call.log('stderr', message);
  const watch = new JobWatch(job, {
    warn,
    output(line) {
      call.log('stdout', line);
      // Masked before the tail cuts it: half a secret would escape masking.
      output.append(Buffer.from(`${call.mask(line)}\n`));
    },
  });
  const late = (): ToolError => timeoutError(settings.timeout, watch.waitingFor);
  let ending: Ending | undefined;
  try {
    ending = await withDeadline(call.signal, settings.timeout, late, async (signal) => {
      try {
        return await watch.untilEnd(await job.start(settings, call.executionId, signal), signal);
      } catch (error) {
        signal.throwIfAborted();
        throw error;
      }
    });
    return ending;
  } finally {
    await (ending && !settings.cleanup ? job.markReported() : job.delete()).catch((error: unknown) =>
      warn(`The Job ${job.name} may be left behind. ${(error as Error).message}`),
    );
  }
}

function failureOf({ failure, container }: Ending, output: string, value: ValueMap): ToolError {
  const cause = container?.reason && container.reason !== 'Error' ? ` (${container.reason})` : '';
  const message = container
    ? `The container exited with code ${container.exitCode}${cause}`
    : `The Job failed (${failure?.reason})`;
  return new ToolError(withLastLine(message, output), { code: 'K8S_JOB_FAILED', value });
}
