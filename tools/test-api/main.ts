import { startTestApi } from '@noetl/testing';
import { Command, InvalidArgumentError } from 'commander';

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) {
    throw new InvalidArgumentError('A port is a whole number from 0 to 65535.');
  }
  return Number(text);
}

async function serve({ port }: { port: number }): Promise<void> {
  const api = await startTestApi({ port });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void api.close());
  console.log(api.url);
}

new Command('test-api')
  .description('Serve the HTTP API that test playbooks call, on 127.0.0.1')
  .option('--port <number>', 'the port to listen on; 0 picks a free one', parsePort, 5555)
  .action(serve)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(String(error));
    process.exitCode = 1;
  });
