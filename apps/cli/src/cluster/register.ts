import { decodeText, type Diagnostic } from '@noetl/dsl';
import { findFiles, InputError, isFolder, readDataFile, readInputFile } from '@noetl/local';
import type { CredentialView, Registration } from '@noetl/messaging';
import { isMap, type Value } from '@noetl/template';
import { findPlaybooks } from '../commands/playbook-files';
import { EXIT, UsageError } from '../exit';
import { formatDiagnostics } from '../output/excerpts';
import { plural, printJson } from '../output/format';
import { success, type JsonFlag } from '../output/messages';
import { errorStyle } from '../output/style';
import type { Server } from '../server/server';
import { Refusal } from '../server/server-error';

interface RegisterFlags extends JsonFlag {
  readonly file?: string;
  readonly directory?: string;
}

/** One sort of thing that can be registered. */
interface Sort {
  readonly noun: string;
  find(folder: string): string[];
  send(server: Server, file: string): Promise<{ answer: object; label: string }>;
}

const PLAYBOOKS: Sort = {
  noun: 'playbook',
  find: findPlaybooks,
  async send(server, file) {
    // As bytes, so that the server judges their encoding as `validate` does.
    const bytes = readInputFile(file);
    const answer = await server
      .post<Registration>('/catalog/register', { content: bytes.toString('base64') })
      .catch((error: unknown) => {
        if (error instanceof Refusal) printDiagnostics(error.diagnostics, file, bytes);
        throw error;
      });
    printDiagnostics(answer.diagnostics, file, bytes);
    return { answer, label: `${answer.path}@${answer.version}` };
  },
};

const CREDENTIALS: Sort = {
  noun: 'credential',
  // A file that cannot be read is kept, to be reported.
  find: (folder) => [...findFiles(folder, /\.json$/i)].filter((file) => holdsCredential(file) ?? true).sort(),
  async send(server, file) {
    const answer = await server.post<CredentialView>('/credentials', readDataFile(file));
    return { answer, label: `the ${answer.type} credential ${answer.name}` };
  },
};

export function registerPlaybooks(server: Server, flags: RegisterFlags): Promise<number> {
  return register(server, PLAYBOOKS, flags);
}

export function registerCredentials(server: Server, flags: RegisterFlags): Promise<number> {
  return register(server, CREDENTIALS, flags);
}

export function registerFile(server: Server, file: string, flags: JsonFlag): Promise<number> {
  return register(server, holdsCredential(file) ? CREDENTIALS : PLAYBOOKS, { ...flags, file });
}

/** A faulty file does not keep the others from being registered. */
async function register(server: Server, sort: Sort, flags: RegisterFlags): Promise<number> {
  const outcomes = [];
  for (const file of filesOf(sort, flags))
    outcomes.push({ file, ...(await attempt(server, sort, file, flags)) });

  const refused = outcomes.filter(({ ok }) => !ok).length;
  if (flags.json) {
    const files = outcomes.map(({ file, ok, answer }) => ({ file, ok, ...answer }));
    printJson(flags.file === undefined ? { files } : outcomes[0]?.answer);
  } else if (flags.file === undefined) {
    process.stdout.write(`${plural(outcomes.length - refused, sort.noun)} registered, ${refused} refused\n`);
  }
  return refused === 0 ? EXIT.success : EXIT.failure;
}

function filesOf(sort: Sort, { file, directory }: RegisterFlags): string[] {
  if (file !== undefined) return [file];
  if (directory === undefined) throw new UsageError('name a file with --file, or a folder with --directory');
  if (!isFolder(directory)) throw new InputError(`${directory}: there is no such folder`);
  const files = sort.find(directory);
  if (files.length === 0) throw new InputError(`${directory}: there is no ${sort.noun} in this folder`);
  return files;
}

async function attempt(
  server: Server,
  sort: Sort,
  file: string,
  { json }: JsonFlag,
): Promise<{ ok: boolean; answer: object }> {
  try {
    const { answer, label } = await sort.send(server, file);
    if (!json) process.stdout.write(success(`registered ${file} as ${label}`));
    return { ok: true, answer };
  } catch (error) {
    const isRefusal = error instanceof Refusal && error.isAboutRequest;
    if (!isRefusal && !(error instanceof InputError)) throw error;
    const cause = isRefusal && error.diagnostics.length > 0 ? '' : `: ${error.message}`;
    process.stderr.write(`${errorStyle.red('✗')} ${file} was not registered${cause}\n`);
    return { ok: false, answer: isRefusal ? error.body : { detail: error.message } };
  }
}

/** Undefined for a file that cannot be read. */
function holdsCredential(file: string): boolean | undefined {
  let content: Value;
  try {
    content = readDataFile(file);
  } catch {
    return undefined;
  }
  return isMap(content) && 'data' in content && ('type' in content || 'credential_type' in content);
}

function printDiagnostics(diagnostics: readonly Diagnostic[], file: string, bytes: Buffer): void {
  let text = '';
  try {
    text = decodeText(bytes);
  } catch {
    // Then one of the diagnostics says so, and there are no lines to quote.
  }
  process.stderr.write(formatDiagnostics(diagnostics, file, text, errorStyle).join(''));
}
