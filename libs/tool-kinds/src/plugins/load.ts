import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ToolKind } from '@noetl/runner';
import { toToolKind } from './adapt';
import { PluginError } from './plugin-error';
import { readExports } from './read-exports';

/** The kinds that the language itself has, and their other names. */
const LANGUAGE_KINDS = ['noop', 'router', 'start', 'end', 'playbook', 'playbooks', 'workbook'];

/** The kinds of the plugins in a comma list of packages and paths. Throws a `PluginError`. */
export function loadPlugins(list: string, folder: string, builtIn: readonly ToolKind[]): ToolKind[] {
  const taken = [...LANGUAGE_KINDS, ...builtIn.map(({ spec }) => spec.name)];
  const owners = new Map(taken.map((name) => [name, 'is built in']));
  const plugins = new Set(list.split(',').map((entry) => entry.trim()));
  plugins.delete('');

  return [...plugins].flatMap((plugin) =>
    readExports(plugin, load(plugin, folder)).map((kind) => {
      const owner = owners.get(kind.name);
      if (owner) throw new PluginError(plugin, `defines the kind "${kind.name}", which ${owner}`);
      owners.set(kind.name, `"${plugin}" defines already`);
      return toToolKind(kind);
    }),
  );
}

/** By `require`, because compiling a playbook is synchronous. It also loads ES modules. */
function load(plugin: string, folder: string): unknown {
  const requireFrom = createRequire(join(folder, 'noetl'));
  let file: string;
  try {
    // A package may also stand beside NoETL, as after a global install.
    file = requireFrom.resolve(plugin, { paths: plugin.startsWith('.') ? [folder] : [folder, __dirname] });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw unloadable(plugin, error);
    const remedy = /^[./]/.test(plugin) ? '' : `; install it with "npm install ${plugin}"`;
    throw new PluginError(plugin, `was not found from ${folder}${remedy}`);
  }
  try {
    return requireFrom(file);
  } catch (error) {
    throw unloadable(plugin, error);
  }
}

function unloadable(plugin: string, error: unknown): PluginError {
  return new PluginError(plugin, `failed to load: ${String(error).split('\n', 1).join('')}`);
}
