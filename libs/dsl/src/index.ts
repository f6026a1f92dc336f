export { entriesOf, evaluateArgs, mergeArgs, NO_ARGS } from './args';
export { BUILTIN_KINDS, NOOP, PLAYBOOK, WORKBOOK } from './builtin-kinds';
export { compile, type Compilation, type CompileOptions } from './compile';
export { convertField, convertNumber, evaluateMap, evaluateNumber } from './convert';
export { Diagnostics, PlaybookError, type Diagnostic, type Position } from './diagnostic';
export { decodeText } from './document/decode';
export { itemsOf, valueOf, type Node } from './document/node';
export { parseYaml } from './document/parse-yaml';
export { readData } from './document/read-data';
export { evaluate, evaluateIfDefined, holds, literal, render } from './expr';
export type { Expr, Guard, TemplateExpr, Warning, WarningScope } from './expr';
export { errorObject, failure, failureOf, valueOfStep } from './failure';
export { reachable, successors, targetsOf, type Edges } from './graph';
export { readsEvent, readsFailure, readsItemFailure, routesOnVerdict } from './guard-traits';
export { didYouMean } from './hints';
export { INPUT_FORMATS } from './input-formats';
export { conform, conformPayload, describeFaults, INPUT_TYPES, type InputSpec } from './inputs';
export type { FieldSpec, KindSpec, KindSpecs } from './kind-spec';
export { DEFAULT_RUN_LIMITS, DOCUMENT_LIMITS, inMebibytes, type RunLimits } from './limits';
export { hashOf, previewOf } from './large-json';
export { Fields } from './lower/fields';
export { LOOP_MODE } from './lower/loop';
export { keysOf } from './lower/tool-fields';
export { memoized, recentlyMemoized } from './memo';
export { outlineOf, shapeOf, type LoopShape, type Outline, type Shape, type StepShape } from './outline';
export type * from './program';
export type * from './protocol';
export { implicitReads, readsOf, type Container, type Reads } from './reads';
export { selectRoutes, takeTarget } from './routing';
export { keysAskedOf, storesAggregate, wouldGain } from './scope/large-results';
export { iterNames, loopNames } from './scope/loop-names';
export { PlaybookScope, type Bindings, type ScopeHost } from './scope/playbook-scope';
export { outcomeView, stepView, taskValues } from './scope/step-views';
export { tokenFunction } from './scope/token-function';
export { ErrorView, follow, isHttpRecord, ownPart, plainOf, ResultView } from './scope/views';
export {
  mapTexts,
  MASK,
  maskSeals,
  mayHoldSeal,
  replaceSeals,
  seal,
  type Sealed,
  type SecretPath,
} from './seal';
export { mentionsIn, referencesIn, tasksIn, templatesIn } from './template-uses';
export { convertDuration, convertSignalName, convertTime, isoTime } from './wait-values';
export { applyWrite } from './writes';
export { settingValue } from './setting';
export { allowedVariables } from './environment';
export { extended } from './extended';
export { isPoolName, keepsFiles } from './placement';
export { onlyReads } from './task-traits';
export { Schedule } from './triggers/schedule';
export { TimeZone } from './triggers/time-zone';
export * from './triggers/trigger';
