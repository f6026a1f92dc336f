import { join } from 'node:path';
import type { ServiceName, StackOptions } from '../src/options';

export type Misbehaviour = Partial<Record<ServiceName, string>>;

/** Real servers under stand-in services. */
export function fakeStack(
  dataDirectory: string,
  misbehaviour: Misbehaviour = {},
): Omit<StackOptions, 'onLog'> {
  return {
    dataDirectory,
    port: 0,
    workers: 1,
    orchestrators: 1,
    env: { PATH: process.env['PATH'], NOETL_CACHE_DIR: process.env['NOETL_CACHE_DIR'] },
    entryOf: (service) => ({
      script: join(__dirname, 'fake-service.mjs'),
      env: { SERVICE: service, MISBEHAVE: misbehaviour[service] },
    }),
  };
}
