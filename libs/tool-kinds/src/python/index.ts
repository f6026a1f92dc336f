import type { KindSpec, ToolKind } from '@noetl/runner';
import { scopeReads } from './scope-reads';

const spec: KindSpec = {
  name: 'python',
  summary: 'Runs Python code in a warm interpreter and gives its result.',
  fields: {
    code: {
      type: 'text',
      language: 'code',
      base64Aliases: ['code_b64', 'code_base64'],
      doc: 'Python source. It sets `result`, defines `main`, or ends with `return`.',
    },
    libs: {
      type: 'map',
      doc: 'Imports to make first, as `alias: module` or `alias: {from: module, import: name}`.',
    },
    interpreter: {
      type: 'text',
      doc: 'A Python executable or the folder of a virtual environment, in place of `NOETL_PYTHON`.',
    },
    timeout: {
      type: 'number',
      aliases: ['timeout_seconds'],
      default: 3600,
      doc: 'Seconds that the code may run before it is stopped, with the processes that it started.',
    },
  },
  requires: [['code']],
  source: 'code',
  reads: scopeReads,
};

export const pythonKind: ToolKind = {
  spec,
  async open(host) {
    const { PythonTool } = await import('./python-tool');
    return new PythonTool(host);
  },
};
