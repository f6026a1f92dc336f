import { commonSettings, readConfig } from './config';
import { Logger } from './logger';

function written(log: (logger: Logger) => void, env: NodeJS.ProcessEnv = {}): string[] {
  const lines: string[] = [];
  log(new Logger('worker', readConfig(commonSettings, env), { write: (line) => lines.push(line) }));
  return lines;
}

function entryOf(message: string, fields?: object, env?: NodeJS.ProcessEnv): Record<string, unknown> {
  return JSON.parse(written((logger) => logger.warn(message, fields), env)[0]!);
}

it('writes an entry as JSON, with its service and severity', () => {
  expect(entryOf('100% done', { id: 2n ** 60n })).toMatchObject({
    service: 'worker',
    severity: 'WARNING',
    message: '100% done',
    id: '1152921504606846976',
  });
});

it('prefers NOETL_LOG_LEVEL to LOG_LEVEL', () => {
  const debug = (logger: Logger): void => logger.debug('detail');
  expect(written(debug, { LOG_LEVEL: 'DEBUG' })).toHaveLength(1);
  expect(written(debug, { LOG_LEVEL: 'DEBUG', NOETL_LOG_LEVEL: 'INFO' })).toEqual([]);
});

it('keeps a text entry on one line', () => {
  expect(written((logger) => logger.info('a\nb', { c: 'd\ne' }), { NOETL_LOG_FORMAT: 'text' })).toEqual([
    expect.stringMatching(/^\S+ INFO worker: a b c="d\\ne"\n$/),
  ]);
});

it('masks fields by their names, at any depth', () => {
  expect(
    entryOf('call', { headers: { Authorization: 'a', 'X-Api-Key': 'b', accept: 'c' }, db_password: 'd' }),
  ).toMatchObject({
    headers: { Authorization: '***', 'X-Api-Key': '***', accept: 'c' },
    db_password: '***',
  });
});

it.each([
  ['postgresql://etl:hun@ter2@db/shop', 'postgresql://etl:***@db/shop'],
  ['sent Bearer abc.def.ghi twice', 'sent Bearer *** twice'],
  ['host=db password=hunter2 user=etl', 'host=db password=*** user=etl'],
  ['{"api_key": "two words", "n": 1}', '{"api_key": ***, "n": 1}'],
])('masks the secret in %s', (text, masked) => {
  expect(entryOf(text, { text })).toMatchObject({ message: masked, text: masked });
});

it('masks a secret before it cuts a long text short', () => {
  const { url } = entryOf(
    '',
    { url: `nats://etl:hunter2@${'x'.repeat(81)}` },
    { NOETL_LOG_VALUE_MAX_CHARS: '16' },
  );
  expect(url).toBe('nats://etl:***@x… (100 characters)');
});

it('bounds long lists and cycles', () => {
  const cycle: Record<string, unknown> = {};
  cycle['self'] = cycle;
  expect(entryOf('', { cycle, list: Array(1000).fill(0) })).toMatchObject({
    cycle: { self: { self: { self: '…' } } },
    list: Array(25).fill(0),
  });
});

it("leaves out the statement and values that a driver's error carries", () => {
  const error = Object.assign(new Error('duplicate key'), { code: '23505', detail: 'Key (email)=(a@b.c)' });
  expect(entryOf('failed', { error })['error']).toEqual({
    name: 'Error',
    code: '23505',
    message: 'duplicate key',
    stack: expect.any(Array),
  });
});
