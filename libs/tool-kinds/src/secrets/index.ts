import { ToolError, type Tool, type ToolKind } from '@noetl/runner';

const tool: Tool = {
  async run({ input, auth, readSecret }) {
    if (!readSecret) throw new ToolError('Secrets can be read only within a run', { code: 'UNSUPPORTED' });
    return { value: await readSecret(input['provider'] as string, input['name'] as string, auth.credential) };
  },
  close: () => Promise.resolve(),
};

export const secretsKind: ToolKind = {
  spec: {
    name: 'secrets',
    summary: 'Reads a secret, and gives it sealed.',
    requires: [['name']],
    fields: {
      name: {
        type: 'text',
        aliases: ['secret_name'],
        doc: 'The variable, the secret, or its path in Secret Manager.',
      },
      provider: {
        type: 'text',
        choices: ['env', 'secret', 'gcp'],
        default: 'env',
        doc: 'An environment variable, whatever `secret.<name>` would give, or Google Secret Manager.',
      },
    },
  },
  open: () => Promise.resolve(tool),
};
