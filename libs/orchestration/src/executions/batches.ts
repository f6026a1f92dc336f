// The rules for a loop whose items are issued ahead, and travel in batches.
import { batchPace } from '@noetl/engine';
import type { Dispatch, Outstanding } from './dispatch';
import type { Execution } from './execution';

/** A very wide loop is taken to have no more slots than this working on it. */
const MOST_SLOTS = 64;

/** An item that goes on after a wait has kept its place. */
export function needsPlace({ execution: { state }, id, step }: Dispatch): boolean {
  return batchPace(state, step)?.isAhead === true && !state.commands.get(id)?.resume;
}

/** The reserved items for which their loops have a place now. */
export function placeable({ state }: Execution, { dispatches, reserved }: Outstanding): Dispatch[] {
  const free = new Map<string, number>();
  const freePlaces = (step: string): number => {
    const taken = new Set<object>();
    state.commands.forEach((pending, id) => {
      const dispatch = pending.step === step ? dispatches.get(id) : undefined;
      if (dispatch && dispatch.stage !== 'reserved') taken.add(dispatch.leader ?? dispatch);
      else if (pending.step === step && (pending.suspension ?? pending.resume)) taken.add(pending);
    });
    return (batchPace(state, step)?.width ?? 0) - taken.size;
  };
  return [...reserved].filter(({ step }) => {
    const places = free.get(step) ?? freePlaces(step);
    free.set(step, places - 1);
    return places > 0;
  });
}

/** The items to send along with one. Towards the end of a loop they get fewer, so that its slots finish together. */
export function followersOf(leader: Dispatch, { reserved }: Outstanding, room: number): Dispatch[] {
  const { state } = leader.execution;
  const pace = batchPace(state, leader.step);
  const isFresh = ({ execution, id, step, losses }: Dispatch): boolean =>
    execution === leader.execution && step === leader.step && losses === 0 && !state.commands.get(id)?.resume;
  if (!pace || state.halted || !isFresh(leader)) return [];

  const wanted = Math.min(room, Math.floor(pace.open / Math.min(pace.width, MOST_SLOTS)) - 1);
  const followers: Dispatch[] = [];
  for (const dispatch of pace.isAhead ? reserved : leader.lane.held) {
    if (followers.length >= wanted) break;
    if (isFresh(dispatch)) followers.push(dispatch);
  }
  return followers;
}
