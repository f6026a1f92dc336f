import { storableText } from '@noetl/db';
import { didYouMean, failure } from '@noetl/dsl';
import { variablesOf, type RunState, type RunSummary } from '@noetl/engine';
import {
  ServiceError,
  type OWNER,
  type RequestOf,
  type Started,
  type StartExecution,
  type StatusView,
  type VariableView,
} from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import { createHash } from 'node:crypto';
import { assertMayExecute } from '../callers';
import { Execution } from './execution';
import type { OwnerTools } from './owner-tools';
import type { Launch, Partition } from './partition';
import { statusView, summaryView, variableViews } from './views';

type Request<Name extends keyof typeof OWNER> = RequestOf<(typeof OWNER)[Name]>;

/** What the API asks of a partition's owner. Each answer waits until what it tells of is committed. */
export class ClientRequests {
  readonly #startingByKey = new Map<string, Promise<unknown>>();
  readonly #loading = new Map<string, Promise<Execution>>();

  constructor(
    private readonly partition: Partition,
    private readonly tools: OwnerTools,
  ) {}

  async start({ idempotency_key, ...request }: StartExecution): Promise<Started> {
    if (idempotency_key === undefined) return this.#launch(request, {});

    // Each user has keys of their own.
    const key = storableText(
      request.caller ? `user ${request.caller.user_id}:${idempotency_key}` : idempotency_key,
    );
    // Requests with one key take turns, so that each finds what the one before it has committed.
    const attempt = (): Promise<Started> => this.#startOnce(request, key);
    const started = (this.#startingByKey.get(key) ?? Promise.resolve()).then(attempt, attempt);
    this.#startingByKey.set(key, started);
    return started.finally(() => this.#startingByKey.get(key) === started && this.#startingByKey.delete(key));
  }

  async cancel({ execution_id, reason, cascade }: Request<'cancel'>): Promise<string[]> {
    const execution = await this.#running(execution_id);
    return this.#whenCommitted(execution ? this.partition.family.cancel(execution, reason, cascade) : []);
  }

  async finalize({ execution_id, reason }: Request<'finalize'>): Promise<boolean> {
    const execution = await this.#running(execution_id);
    const wasRunning = execution?.isRunning ?? false;
    if (execution) this.partition.feed(execution, { type: 'fail', error: failure('FINALIZED', reason) });
    return this.#whenCommitted(wasRunning);
  }

  async status({ execution_id }: Request<'status'>): Promise<StatusView> {
    return this.#whenCommitted(statusView(await this.#state(execution_id)));
  }

  async summary({ execution_id }: Request<'summary'>): Promise<RunSummary> {
    return this.#whenCommitted(summaryView(await this.#state(execution_id)));
  }

  async variables({ execution_id, name }: Request<'variables'>): Promise<Record<string, VariableView>> {
    const { variableAccess } = this.tools;
    const state = await this.#state(execution_id);
    if (name !== undefined && variablesOf(state).some((variable) => variable.name === name))
      await variableAccess.count(execution_id, name);
    return this.#whenCommitted(variableViews(state, await variableAccess.of(execution_id), name));
  }

  async setVariables({ execution_id, variables, type, source_step }: Request<'setVariables'>): Promise<null> {
    const execution = await this.#open(execution_id);
    this.partition.feed(execution, { type: 'set-variables', variables, origin: { type, step: source_step } });
    return this.#whenCommitted(null);
  }

  async deleteVariables({ execution_id, name }: Request<'deleteVariables'>): Promise<number> {
    const execution = await this.#open(execution_id);
    const names = variablesOf(execution.state).flatMap((variable) =>
      variable.name === (name ?? variable.name) ? variable.name : [],
    );
    if (names.length > 0) this.partition.feed(execution, { type: 'delete-variables', names });
    return this.#whenCommitted(names.length);
  }

  async #startOnce(request: StartExecution, key: string): Promise<Started> {
    // It is the same request even if the user's rights have changed since.
    const content = stringifyJson({ ...request, caller: request.caller?.user_id });
    const hash = createHash('sha256').update(content).digest('base64url');
    const earlier = await this.tools.histories.withKey(key);
    if (!earlier) return this.#launch(request, { idempotency_key: key, request_hash: hash });
    if (earlier.request_hash === hash) return { execution_id: earlier.execution_id, commands_generated: 0 };
    throw new ServiceError(
      'invalid',
      `this Idempotency-Key started execution ${earlier.execution_id} with a different request`,
    );
  }

  async #launch(
    { payload, merge, entry, parent_execution_id, caller, ...reference }: StartExecution,
    origin: Launch['origin'],
  ): Promise<Started> {
    const playbook = await this.tools.playbooks.find(reference);
    assertMayExecute(caller, playbook);
    const { steps } = playbook.program;
    if (entry !== undefined && !steps.has(entry))
      throw new ServiceError('invalid', `there is no step "${entry}"${didYouMean(entry, steps.keys())}`);
    if (parent_execution_id !== undefined) await this.#running(parent_execution_id);

    const launch = {
      playbook,
      payload,
      merge,
      entry,
      caller,
      origin: { ...origin, parent_execution_id: parent_execution_id ?? null },
    };
    const { execution, commands } = this.partition.launch(launch);
    return this.#whenCommitted({ execution_id: execution.id, commands_generated: commands });
  }

  async #whenCommitted<T>(answer: T): Promise<T> {
    this.partition.assertOpen();
    await this.tools.journal.committed();
    return answer;
  }

  /** Undefined if it has ended. Throws if there is no such execution. */
  async #running(executionId: string): Promise<Execution | undefined> {
    if (!this.partition.get(executionId)) await this.tools.recovery.row(executionId);
    return this.partition.get(executionId);
  }

  async #state(executionId: string): Promise<RunState> {
    return (await this.#open(executionId)).state;
  }

  /** One that has ended is read once for all who want it at that time, so that their writes follow each other. */
  #open(executionId: string): Execution | Promise<Execution> {
    const known = this.partition.get(executionId) ?? this.#loading.get(executionId);
    if (known) return known;
    const { recovery, largeValues } = this.tools;
    const loading = recovery
      .row(executionId)
      .then(async (row) => new Execution(await recovery.load(row), largeValues))
      .finally(() => setImmediate(() => this.#loading.delete(executionId)));
    this.#loading.set(executionId, loading);
    return loading;
  }
}
