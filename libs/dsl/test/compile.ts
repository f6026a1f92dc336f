import { compile, type Compilation, type KindSpec, type Program } from '../src';

const KINDS: KindSpec[] = [
  {
    name: 'http',
    summary: '',
    requires: [['url']],
    fields: {
      url: { type: 'text', language: 'url', aliases: ['endpoint'], doc: '' },
      method: { type: 'text', choices: ['GET', 'POST'], doc: '' },
      params: { type: 'map', doc: '' },
      timeout: { type: 'number', doc: '' },
    },
  },
  {
    name: 'postgres',
    summary: '',
    source: 'command',
    requires: [['command', 'table']],
    fields: {
      command: { type: 'any', language: 'sql', doc: '' },
      table: { type: 'text', doc: '' },
      mode: { type: 'text', choices: ['insert', 'upsert'], default: 'insert', lenient: true, doc: '' },
    },
  },
  {
    name: 'python',
    summary: '',
    source: 'code',
    requires: [['code']],
    fields: { code: { type: 'text', language: 'code', base64Aliases: ['code_b64'], doc: '' } },
  },
  {
    name: 'shell',
    summary: '',
    requires: [['cmds']],
    fields: {
      cmds: { type: 'any', language: 'shell', aliases: ['cmd'], doc: '' },
      cwd: { type: 'text', doc: '' },
    },
  },
  { name: 'fax', summary: '', fields: {}, open: true, unavailable: 'there is no line' },
];

export const HEADER = 'apiVersion: noetl.io/v2\nkind: Playbook\nmetadata: {name: sample}\n';

export function compiled(content: string | Uint8Array): Compilation {
  return compile(content, { file: 'sample.yaml', kinds: KINDS });
}

/** Each diagnostic as `line:column severity: message`. */
export function faultsOf(content: string | Uint8Array): string[] {
  return compiled(content).diagnostics.map(
    ({ line, column, severity, message }) => `${line}:${column} ${severity}: ${message}`,
  );
}

export function programOf(content: string | Uint8Array): Program {
  const { program } = compiled(content);
  if (!program) throw new Error(faultsOf(content).join('\n'));
  return program;
}
