import type { KindSpec, ToolKind } from '@noetl/runner';

const spec: KindSpec = {
  name: 'shell',
  summary: 'Runs shell commands and gives their output.',
  fields: {
    cmds: {
      type: 'any',
      language: 'shell',
      aliases: ['command', 'commands', 'cmd'],
      doc: 'Text with a command on each line, or a list of scripts that each get a shell of their own. The first failure ends the task.',
    },
    shell: { type: 'text', doc: 'The shell to run: `bash` unless given, or `sh` where there is no bash.' },
    cwd: {
      type: 'text',
      aliases: ['workdir', 'working_dir'],
      doc: 'The folder to run in. A relative path starts at the working directory.',
    },
    env: { type: 'map', doc: 'Environment variables to add. Null removes one.' },
    timeout: {
      type: 'number',
      aliases: ['timeout_seconds'],
      default: 3600,
      doc: 'Seconds for all the commands together.',
    },
  },
  requires: [['cmds']],
  source: 'cmds',
};

export const shellKind: ToolKind = {
  spec,
  async open(host) {
    const { ShellTool } = await import('./shell-tool');
    return new ShellTool(host);
  },
};
