export { outstanding, type Effect } from './effects';
export { advance, start, type Decision, type Input } from './engine';
export type { RunEvent, RunIdentity } from './events';
export { replay } from './fold';
export type { StartRequest } from './start';
export type { RunState, RunStatus, StepStatus } from './state';
export { resultForParent, summarize, type RunSummary } from './summary';
