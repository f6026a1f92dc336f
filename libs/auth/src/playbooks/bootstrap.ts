import { SYSTEM_PATH } from '@noetl/access';
import type { Database } from '@noetl/db';
import { CATALOG, CREDENTIALS, ServiceError, type AUTH, type Bus, type ReplyOf } from '@noetl/messaging';
import { sql } from 'kysely';
import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { AuthSettings } from '../settings';
import type { PlaybookRuns } from './playbook-runs';
import { systemCredentials, type SystemCredential } from './system-credentials';

type Report = ReplyOf<typeof AUTH.bootstrap>;

/** Puts in place all that a login needs. It can be repeated at any time, and by several replicas at once. */
export class Bootstrap {
  constructor(
    private readonly bus: Bus,
    private readonly db: Database,
    private readonly runs: PlaybookRuns,
    private readonly settings: AuthSettings,
    /** Holds each playbook at its catalog path. */
    private readonly folder: string,
  ) {}

  async run(): Promise<Report> {
    // Replicas take turns, so that each finds what the one before it has registered.
    const report = await this.db.query.transaction().execute(async (transaction) => {
      await sql`SELECT pg_advisory_xact_lock(hashtext('noetl.auth.bootstrap'))`.execute(transaction);
      return this.#registerAll();
    });
    await this.runs.ask(`${SYSTEM_PATH}provision_auth_schema`, {});
    return report;
  }

  async #registerAll(): Promise<Report> {
    const report: Report = { registered: [], unchanged: [] };
    for (const credential of systemCredentials(this.settings)) {
      report[await this.#registerCredential(credential)].push(credential.name);
    }
    for (const file of await readdir(join(this.folder, SYSTEM_PATH))) {
      const path = SYSTEM_PATH + basename(file, '.yaml');
      const content = await readFile(join(this.folder, SYSTEM_PATH, file), 'utf8');
      report[await this.#registerPlaybook(path, content)].push(path);
    }
    return report;
  }

  async #registerCredential(credential: SystemCredential): Promise<keyof Report> {
    const stored = await this.bus
      .call(CREDENTIALS.get, { key: credential.name, include_data: true })
      .catch(ifAbsent);
    const isCurrent = (['type', 'data', 'tags'] as const).every((field) =>
      isDeepStrictEqual(stored?.[field], credential[field]),
    );
    if (isCurrent) return 'unchanged';
    await this.bus.call(CREDENTIALS.save, credential);
    return 'registered';
  }

  async #registerPlaybook(path: string, content: string): Promise<keyof Report> {
    const latest = await this.bus.call(CATALOG.get, { path }).catch(ifAbsent);
    if (latest?.content === content) return 'unchanged';
    await this.bus.call(CATALOG.register, { content, resource_type: 'Playbook' });
    return 'registered';
  }
}

function ifAbsent(error: unknown): undefined {
  if (error instanceof ServiceError && error.kind === 'not_found') return undefined;
  throw error;
}
