import type { ToolCall } from '@noetl/runner';
import { isMap, stringifyJson, type Value, type ValueMap } from '@noetl/template';
import type { JobForm } from './job-tool';
import { WORKSPACE } from './manifests';
import { readSettings, type JobSettings } from './settings';

const INSTALL = 'python -m pip install --quiet --disable-pip-version-check -- "$@"';
const RUN_PYTHON = `exec python -u ${WORKSPACE}/script.py "$NOETL_ARGS"`;

export const CONTAINER: JobForm = {
  outputKey: 'logs',
  settingsOf(call) {
    const { runtime, ...flat } = call.input;
    const settings = settingsFrom(call, flat, runtime);
    const { code, command, files } = settings;
    if (code === undefined) return settings;
    return {
      ...settings,
      command: command ?? ['/bin/sh', `${WORKSPACE}/script`],
      files: [...files, { path: 'script', content: code }],
    };
  },
};

export const SCRIPT: JobForm = {
  outputKey: 'output',
  settingsOf(call) {
    const { job, ...flat } = call.input;
    const settings = settingsFrom(call, { image: 'python:3.11-slim', ...flat }, job);
    const { code = '', env, files, install_dependencies: packages } = settings;
    return {
      ...settings,
      // The packages are the shell's arguments, and so are never read as its code.
      command: ['/bin/sh', '-c', packages.length > 0 ? `${INSTALL} && ${RUN_PYTHON}` : RUN_PYTHON, 'sh'],
      args: packages,
      // The args travel as a variable, since they may hold secrets and a Job's command is no place for those.
      env: [...env, { name: 'NOETL_ARGS', value: stringifyJson(call.args) }],
      files: [...files, { path: 'script.py', content: code }],
    };
  },
};

function settingsFrom(call: ToolCall, flat: ValueMap, nested: Value | undefined): JobSettings {
  return readSettings(isMap(nested) ? [flat, nested] : [flat], (key) =>
    call.log('stderr', `The Job's setting "${key}" is unknown, and is ignored`),
  );
}
