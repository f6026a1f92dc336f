// The sub-playbooks that a resumed run takes up again, where it would otherwise start new ones.
import { failure, type ChildRequest, type Failure } from '@noetl/dsl';
import { stringifyJson } from '@noetl/template';
import type { RunState } from './state';

export const RESUME_REFUSED = 'RESUME_REFUSED';

/** Each resumption counts its commands' legs from a new start, so that no id is issued twice. */
const LEGS_PER_RESUMPTION = 1e9;

/** What a host answers to a call whose sub-playbook cannot be resumed. */
export function refusedCall({ path }: ChildRequest, reason: Error): Failure {
  return failure(RESUME_REFUSED, `sub-playbook "${path}" cannot be resumed: ${reason.message}`);
}

function firstLeg({ resumptions }: RunState): number {
  return resumptions * LEGS_PER_RESUMPTION;
}

export function commandId(state: RunState, visit: number, slot: string | number): string {
  return `${visit}.${slot}.${firstLeg(state)}`;
}

/** Notes that a command's sub-playbook, if it has one, did not succeed. */
export function noteFailedCall({ commands, unfinished, cleanUp }: RunState, id: string): void {
  const wait = commands.get(id)?.suspension?.wait;
  if (wait?.for === 'child' && !cleanUp) unfinished.calls.set(partsOf(id).work, { id, request: wait });
}

/** The command that made the same call, without success, before the run was resumed. */
export function earlierCall(
  state: RunState,
  id: string,
  { path, payload }: ChildRequest,
): string | undefined {
  const call = state.resumptions > 0 ? state.unfinished.calls.get(partsOf(id).work) : undefined;
  if (!call || partsOf(call.id).leg >= firstLeg(state)) return undefined;
  const isSame = call.request.path === path && stringifyJson(call.request.payload) === stringifyJson(payload);
  return isSame ? call.id : undefined;
}

function partsOf(id: string): { work: string; leg: number } {
  const dot = id.lastIndexOf('.');
  return { work: id.slice(0, dot), leg: Number(id.slice(dot + 1)) };
}
