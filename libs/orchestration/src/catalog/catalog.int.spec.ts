import { useSystemDatabase } from '../../test/system-database';
import { Catalog } from './catalog';

const given = useSystemDatabase();
const PLAYBOOK = `apiVersion: noetl.io/v2
kind: Playbook
metadata: { name: café, path: demo/hello }
workload: { id: 9007199254740993 }
workflow:
  - step: start
    tool: { kind: noop }
`;

let catalog: Catalog;
beforeEach(() => void (catalog = new Catalog(given.db)));

const register = (content: string, resource_type = 'Playbook') =>
  catalog.register({ content, resource_type });
const base64 = (text: string, encoding?: BufferEncoding) => Buffer.from(text, encoding).toString('base64');

test.each([
  ['plain text', PLAYBOOK],
  ['base64', base64(PLAYBOOK)],
  ['base64 in lines', base64(PLAYBOOK).replace(/.{1,76}/g, '$&\n')],
  ['UTF-16 with a BOM and CRLF', base64(`\uFEFF${PLAYBOOK.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('a playbook sent as %s is stored as text, with its document', async (_, content) => {
  const { catalog_id, ...registration } = await register(content);

  expect(registration).toEqual({ path: 'demo/hello', version: 1, kind: 'Playbook', diagnostics: [] });
  expect(await catalog.get({ catalog_id })).toMatchObject({
    content: PLAYBOOK,
    meta: { name: 'café' },
    payload: { workload: { id: 9007199254740993n } },
  });
  expect(await catalog.source(catalog_id)).toEqual({
    catalog_id,
    path: 'demo/hello',
    version: 1,
    content: PLAYBOOK,
  });
});

test('JSON is a playbook too, and its warnings come back', async () => {
  const { path, diagnostics } = await register('{"name": "bare", "workflow": [{"step": "start"}]}');

  expect(path).toBe('bare');
  expect(diagnostics).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('apiVersion') },
  ]);
});

test.each([
  ['an unknown step', `${PLAYBOOK}    next: nowhere\n`, 8, 'nowhere'],
  ['a legacy code page', base64(PLAYBOOK, 'latin1'), 3, 'not UTF-8'],
  ['no content', '', 1, 'empty'],
  ['NUL in its path', PLAYBOOK.replace('demo/hello', '"a\\0b"'), 1, 'one line'],
])('a playbook with %s is refused at the line at fault', async (_, content, line, words) => {
  const diagnostic = expect.objectContaining({
    severity: 'error',
    line,
    message: expect.stringContaining(words),
  });

  await expect(register(content)).rejects.toMatchObject({
    kind: 'invalid',
    message: expect.stringContaining(`line ${line},`),
    details: { diagnostics: expect.arrayContaining([diagnostic]) },
  });
  expect(await catalog.list()).toEqual([]);
});

test('concurrent registrations of one path get consecutive versions', async () => {
  const registrations = await Promise.all(Array.from({ length: 20 }, () => register(PLAYBOOK)));

  const versions = registrations.map(({ version }) => version).sort((a, b) => a - b);
  expect(versions).toEqual(Array.from({ length: 20 }, (_, index) => index + 1));
});

test('a path means at once what another replica has just registered, and a version is compiled once', async () => {
  const replica = new Catalog(given.db);
  const { catalog_id } = await register(PLAYBOOK);
  const first = await replica.find({ path: 'demo/hello' });
  await register(PLAYBOOK);

  expect((await replica.find({ path: 'demo/hello' })).program.file).toBe('catalog://demo/hello@2');
  expect(await replica.find({ path: 'demo/hello', version: 1 })).toBe(first);
  expect(await replica.find({ catalog_id, path: 'ignored' })).toBe(first);
});

test('another type of resource is stored and listed, but cannot run', async () => {
  await register(PLAYBOOK, 'playbook');
  await register('name: sales\ncolumns: [a, b]', 'Dataset');

  expect(await catalog.list()).toMatchObject([{ path: 'sales' }, { kind: 'Playbook' }]);
  expect(await catalog.list('dataset')).toMatchObject([{ payload: { columns: ['a', 'b'] } }]);
  await expect(catalog.find({ path: 'sales' })).rejects.toMatchObject({ kind: 'invalid' });
});

test.each([
  [{ path: 'missing\0' }, 'not_found'],
  [{ path: 'demo/hello', version: 2 }, 'not_found'],
  [{ catalog_id: '1' }, 'not_found'],
  [{}, 'invalid'],
])('the reference %j is %s', async (reference, kind) => {
  await register(PLAYBOOK);

  await expect(catalog.find(reference)).rejects.toMatchObject({ kind });
  await expect(catalog.get(reference)).rejects.toMatchObject({ kind });
});
