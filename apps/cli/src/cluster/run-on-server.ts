import { compile, type Program } from '@noetl/dsl';
import { compileFile, InputError, isFile } from '@noetl/local';
import type { CatalogEntry, Started } from '@noetl/messaging';
import { availableSpecs } from '@noetl/tool-kinds';
import { randomUUID } from 'node:crypto';
import { parse } from 'node:path';
import { buildPayload } from '../commands/payload';
import type { CatalogName, Reference } from '../commands/reference';
import { checkTarget, dryRun, type RunFlags } from '../commands/run-flags';
import { EXIT, UsageError } from '../exit';
import { present, success, warn } from '../output/messages';
import { fieldList } from '../output/table';
import { findEntry } from '../server/catalog';
import { chooseServer, type RequestOptions, type Server } from '../server/server';
import { follow } from './logs';

const PATIENT: RequestOptions = {
  patienceMs: 30_000,
  onOutage: () => warn('the cluster is not available; trying again'),
};

export async function runOnServer(reference: Reference, flags: RunFlags): Promise<number> {
  if (flags.credentials || flags.catalog)
    warn('--credentials and --catalog are for local runs; a server uses what is registered with it');
  const server = chooseServer(flags);
  const entry = await entryFor(server, reference, flags.version);
  const program = compileEntry(entry);
  const target = checkTarget(program, flags.target ?? ('file' in reference ? reference.target : undefined));
  const payload = buildPayload(flags, program, warn);
  if (flags.dryRun) return dryRun(program, target, flags);

  // By its id, so that what runs is the version that gave the payload its types.
  const started = await server.post<Started>(
    '/execute',
    { catalog_id: entry.catalog_id, payload, merge: flags.merge, target },
    { ...PATIENT, headers: { 'idempotency-key': randomUUID() } },
  );
  const { execution_id } = started;
  if (flags.wait) return follow(server, { execution_id, path: entry.path, version: entry.version }, flags);
  present(
    started,
    flags,
    () =>
      success(`started ${entry.path}@${entry.version} as execution ${execution_id}`) +
      fieldList({ follow: `noetl logs ${execution_id} --follow` }),
  );
  return EXIT.success;
}

function entryFor(server: Server, reference: Reference, version?: string): Promise<CatalogEntry> {
  const wanted = 'file' in reference ? version : (reference.version ?? version);
  if (version !== undefined && version !== wanted)
    throw new UsageError(`the playbook is named with version ${wanted}, but --version says ${version}`);
  if (wanted !== undefined && !/^([1-9]\d{0,8}|latest)$/.test(wanted))
    throw new UsageError(`a version is a number from 1, or "latest", and not "${wanted}"`);
  return 'file' in reference
    ? entryOfFile(server, reference.file, wanted)
    : namedEntry(server, { path: reference.path, version: wanted });
}

async function namedEntry(server: Server, name: CatalogName): Promise<CatalogEntry> {
  const entry = await findEntry(server, name, PATIENT);
  if (entry) return entry;
  const label = name.version === undefined ? name.path : `${name.path}@${name.version}`;
  throw new InputError(`${server.url} has no playbook "${label}"; "noetl list playbooks" shows what it has`);
}

/** A file only names what to run: the entry with its `metadata.path`, or else with its stem. */
async function entryOfFile(server: Server, file: string, version?: string): Promise<CatalogEntry> {
  const local = isFile(file) ? compileFile(file).program : undefined;
  for (const path of new Set([local?.path ?? [], parse(file).name].flat())) {
    const entry = await findEntry(server, { path, version }, PATIENT);
    if (!entry) continue;
    if (isFile(file) && local?.text !== entry.content)
      warn(`${file} differs from ${entry.path}@${entry.version} on the server, which is what runs`);
    return entry;
  }
  throw new InputError(
    `${file} is not registered with ${server.url}: run "noetl register playbook -f ${file}"`,
  );
}

function compileEntry({ path, version, content }: CatalogEntry): Program {
  const file = `catalog://${path}@${version}`;
  const { program, diagnostics } = compile(content, { file, kinds: availableSpecs() });
  if (program) return program;
  const fault = diagnostics.find(({ severity }) => severity === 'error');
  throw new InputError(`${file} is not a playbook that this version of noetl can read: ${fault?.message}`);
}
