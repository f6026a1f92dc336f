import { PLUGIN_API_VERSION, type PluginKind } from './api';
import { PluginError } from './plugin-error';

const NAME = /^[a-z][a-z0-9_]*$/;
const FIELD_TYPES: readonly unknown[] = ['text', 'number', 'boolean', 'map', 'list', 'any'];
/** These mean the same in a task of any kind. */
const TASK_KEYS = ['kind', 'args', 'input', 'with', 'auth', 'credential', 'spec', 'retry', 'sink', 'assert'];

/** The kinds among a plugin's exports. Throws a `PluginError` that names the first fault. */
export function readExports(plugin: string, exported: unknown): readonly PluginKind[] {
  const all = isObject(exported) ? exported : {};
  const { apiVersion, kinds } = isObject(all['default']) ? all['default'] : all;
  if (apiVersion !== PLUGIN_API_VERSION)
    throw new PluginError(plugin, `must export "apiVersion" as ${PLUGIN_API_VERSION}`);
  if (!Array.isArray(kinds) || kinds.length === 0)
    throw new PluginError(plugin, 'must export "kinds", a list of at least one');
  for (const [index, kind] of kinds.entries()) {
    const fault = faultOfKind(kind);
    if (fault) throw new PluginError(plugin, `is malformed: kinds[${index}]${fault}`);
  }
  return kinds as PluginKind[];
}

function faultOfKind(kind: unknown): string | undefined {
  if (!isObject(kind)) return ' must be an object';
  const { name, run, close, fields = {} } = kind;
  if (typeof name !== 'string' || !NAME.test(name))
    return '.name must be a lower-case letter, then such letters, digits or "_"';
  if (typeof run !== 'function') return '.run must be a function';
  if (close !== undefined && typeof close !== 'function') return '.close must be a function';
  if (!isObject(fields)) return '.fields must be an object';
  for (const [key, field] of Object.entries(fields)) {
    const fault = TASK_KEYS.includes(key) ? ' has a name that every task uses' : faultOfField(field);
    if (fault) return `.fields.${key}${fault}`;
  }
  return undefined;
}

function faultOfField(field: unknown): string | undefined {
  if (!isObject(field) || !FIELD_TYPES.includes(field['type']))
    return `.type must be one of ${FIELD_TYPES.join(', ')}`;
  const { choices = [] } = field;
  const areTexts = Array.isArray(choices) && choices.every((choice) => typeof choice === 'string');
  return areTexts ? undefined : '.choices must be a list of texts';
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
