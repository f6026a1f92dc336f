import { ToolError } from '@noetl/runner';
import { isMap, toText, type Value, type ValueMap } from '@noetl/template';
import { z } from 'zod';

const text = z.custom<Value>((value) => value !== undefined, 'is missing').transform(toText);
const count = z.coerce.number().int().nonnegative();
const variableName = z.string().regex(/^[-.\w]+$/, 'must be letters, digits, "_", "-" or "."');
const filePath = z
  .string()
  .refine((path) => !path.split('/').some((part) => part === '' || part === '..'), 'must be a relative path');

/** A list of entries, which may also be written as a map. */
const entries = <Entry extends z.ZodType>(
  entry: Entry,
  key: string,
  value: string,
): z.ZodType<z.output<Entry>[]> =>
  z.preprocess((written: Value = []) => {
    if (!isMap(written)) return written;
    return Object.entries(written).map(([name, item]) => ({ [key]: name, [value]: item ?? '' }));
  }, z.array(entry));

const variable = z
  .object({
    name: variableName,
    value: text.default(''),
    value_from: z.strictObject({ secret_name: z.string(), secret_key: z.string() }).optional(),
  })
  .strict();

const quantities = z.record(z.string(), text).optional();

const schema = z.object({
  image: z.string('must name an image').min(1, 'must name an image'),
  command: z.union([z.string().transform((line) => ['/bin/sh', '-c', line]), z.array(text)]).optional(),
  args: z.array(text).optional(),
  env: entries(variable, 'name', 'value').default([]),
  code: z.string().optional(),
  files: entries(z.object({ path: filePath, content: text }), 'path', 'content').default([]),
  namespace: z.string().min(1).optional(),
  resources: z.strictObject({ requests: quantities, limits: quantities }).optional(),
  service_account: z.string().optional(),
  image_pull_policy: z.enum(['Always', 'IfNotPresent', 'Never']).optional(),
  backoff_limit: count.default(0),
  cleanup: z.boolean().default(true),
  ttl_seconds_after_finished: count.default(3600),
  timeout: z.coerce.number().positive(),
  install_dependencies: z.array(text).default([]),
});

export type JobSettings = z.output<typeof schema>;

const OTHER_NAMES = new Map([
  ['timeout_seconds', 'timeout'],
  ['service_account_name', 'service_account'],
]);

/** Merges maps of settings, of which a later one wins. A key that means nothing here goes to `onUnknown`. */
export function readSettings(layers: readonly ValueMap[], onUnknown: (key: string) => void): JobSettings {
  const merged: ValueMap = {};
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer))) {
    const snakeCase = key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    const name = OTHER_NAMES.get(snakeCase) ?? snakeCase;
    if (!Object.hasOwn(schema.shape, name)) onUnknown(key);
    else if (value !== null) merged[name] = value;
  }
  const { data, error } = schema.safeParse(merged);
  if (data) return data;
  const faults = error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw new ToolError(`The Job's settings are not valid. ${faults.join('; ')}`, { kind: 'schema' });
}
