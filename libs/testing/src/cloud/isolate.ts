import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Hides this machine's cloud configuration and metadata server from the clients in this process. */
export function isolateFromClouds(): { readonly home: string; restore(): void } {
  const before = { ...process.env };
  const home = mkdtempSync(join(tmpdir(), 'noetl-home-'));
  for (const name of Object.keys(before)) {
    if (/^(?:AWS|GOOGLE|GCLOUD|GCE|CLOUDSDK|STORAGE_EMULATOR)_|_PROXY$/i.test(name))
      Reflect.deleteProperty(process.env, name);
  }
  Object.assign(process.env, {
    HOME: home,
    METADATA_SERVER_DETECTION: 'none',
    AWS_EC2_METADATA_DISABLED: 'true',
  });
  return {
    home,
    restore() {
      process.env = before;
      rmSync(home, { recursive: true, force: true });
    },
  };
}
