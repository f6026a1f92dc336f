import { applyWrite, type Write } from '@noetl/dsl';
import { ownValue, type Value, type ValueMap } from '@noetl/template';
import type { VariableOrigin } from './events';

/** A run's variables. Items added to a list wait until it is read, so adding one costs the same at any length. */
export interface Variables {
  readonly values: ValueMap;
  readonly added: Map<string, Value[]>;
  readonly origins: Map<string, DatedOrigin>;
}

export interface DatedOrigin extends VariableOrigin {
  readonly at: number;
}

export function setVariables(variables: Variables, values: ValueMap, origin: DatedOrigin): void {
  for (const [name, value] of Object.entries(values))
    writeVariable(variables, { scope: 'ctx', path: [name], value }, origin);
}

export function deleteVariable({ values, added, origins }: Variables, name: string): void {
  Reflect.deleteProperty(values, name);
  added.delete(name);
  origins.delete(name);
}

export function variablesOf({
  variables,
}: {
  readonly variables: Variables;
}): { name: string; value: Value; origin: DatedOrigin }[] {
  return [...variables.origins].map(([name, origin]) => ({
    name,
    value: readVariable(variables, name) ?? null,
    origin,
  }));
}

export function writeVariable(variables: Variables, write: Write, origin: DatedOrigin): void {
  const [name, ...rest] = write.path;
  variables.origins.set(name, origin);
  if (write.extend && rest.length === 0 && Array.isArray(write.value)) {
    const added = variables.added.get(name) ?? [];
    for (const item of write.value) added.push(item);
    variables.added.set(name, added);
    return;
  }
  readVariable(variables, name);
  applyWrite(variables.values, write);
}

export function readVariable({ values, added }: Variables, name: string): Value | undefined {
  const items = added.get(name);
  if (items) applyWrite(values, { path: [name], value: items, extend: true });
  added.delete(name);
  return ownValue(values, name);
}

/** A copy, which later writes do not change. */
export function readVariables(variables: Variables): ValueMap {
  for (const name of variables.added.keys()) readVariable(variables, name);
  return { ...variables.values };
}
