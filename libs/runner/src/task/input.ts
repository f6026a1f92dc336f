import {
  convertField,
  evaluate,
  evaluateIfDefined,
  evaluateMap,
  PlaybookError,
  render,
  type Expr,
  type FieldSpec,
  type KindSpec,
  type Task,
  type WarningScope,
} from '@noetl/dsl';
import { ownValue, type Value, type ValueMap } from '@noetl/template';

type FieldGroup = Pick<KindSpec, 'fields' | 'requires'>;

/** A task's fields, rendered and of their declared types. A field that gives null takes its default. */
export function renderInput(
  { spec, at }: { spec: FieldGroup } & Pick<Task, 'at'>,
  fields: ReadonlyMap<string, Expr>,
  scope: WarningScope,
  outer?: ValueMap,
): ValueMap {
  const input = defaultsOf(spec);
  for (const [name, expr] of fields) {
    const field = spec.fields[name];
    if (!field) continue;
    const value = field.fields
      ? renderNested(name, { fields: field.fields, requires: field.requires }, expr, scope, input)
      : renderField(expr, field.languageFor?.({ ...outer, ...input }) ?? field.language, scope);
    if (value !== null) input[name] = convertField(name, field, value, expr);
  }
  const [lacking] = spec.requires?.find((group) => group.every((name) => input[name] === undefined)) ?? [];
  if (lacking !== undefined)
    throw new PlaybookError(`"${lacking}" is null or undefined`, fields.get(lacking)?.at ?? at);
  return input;
}

export function defaultsOf({ fields }: FieldGroup): ValueMap {
  const defaults: ValueMap = {};
  for (const name in fields) {
    const value = fields[name]?.default;
    if (value !== undefined) defaults[name] = value;
  }
  return defaults;
}

function renderNested(
  name: string,
  spec: FieldGroup,
  expr: Expr,
  scope: WarningScope,
  outer: ValueMap,
): ValueMap {
  const { at } = expr;
  if (expr.kind === 'map') return renderInput({ spec, at }, expr.entries, scope, outer);

  // A template gave the whole map, so its keys are only now known.
  const entries = new Map<string, Expr>();
  for (const [key, value] of Object.entries(evaluateMap(name, expr, scope))) {
    const own = Object.keys(spec.fields).find(
      (field) => field === key || spec.fields[field]?.aliases?.includes(key),
    );
    if (own === undefined) scope.warn(`unknown key "${key}" in "${name}" is ignored`, at);
    else entries.set(own, { kind: 'literal', value, at });
  }
  return renderInput({ spec, at }, entries, scope);
}

function renderField(expr: Expr, language: FieldSpec['language'], scope: WarningScope): Value {
  if (!language || expr.kind === 'literal' || expr.kind === 'map') return evaluate(expr, scope);
  if (expr.kind === 'list') return expr.items.map((item) => renderField(item, language, scope));
  try {
    // A lone expression may give a list of statements. If it is undefined, rendering it says so.
    const whole = expr.template.form === 'expression' ? evaluateIfDefined(expr, scope) : undefined;
    return whole === undefined ? render(expr, scope, language) : whole;
  } catch (error) {
    if (language === 'code' && error instanceof PlaybookError) return expr.template.source;
    throw error;
  }
}

/** Splits what a paging rule gives into the tool's fields, under their own names, and args. */
export function splitOverrides(
  { spec, at }: Task,
  overrides: ValueMap,
): { fields: ValueMap; args: ValueMap } {
  const args = { ...overrides };
  const fields: ValueMap = {};
  for (const [name, field] of Object.entries(spec.fields)) {
    for (const spelling of [name, ...(field.aliases ?? [])]) {
      const value = ownValue(overrides, spelling) ?? null;
      if (value !== null) fields[name] = convertField(name, field, value, { at });
      Reflect.deleteProperty(args, spelling);
    }
  }
  return { fields, args };
}
