export { TemplateError, TemplateSyntaxError } from './errors';
export { parseJson, stringifyJson, tryParseJson } from './json';
export { HostFunction, View, type Binding, type Scope } from './scope';
export type { Condition, Placement, Reference, Target, Template, Warn } from './types';
export { exactInteger, isMap, ownValue, setOwn, type Value, type ValueMap } from './value';
