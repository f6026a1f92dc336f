import { commonSettings, ConfigError, readConfig, setting } from './config';

const schema = commonSettings.extend({ NAME: setting.text, SLOTS: setting.count.default(8) });

it('takes an empty variable for an unset one', () => {
  expect(readConfig(schema, { NAME: 'a', SLOTS: '' }).SLOTS).toBe(8);
});

it('names every variable at fault, with its rule', () => {
  expect(() => readConfig(schema, { SLOTS: 'hunter2', NOETL_DRAIN_SECONDS: '0' })).toThrow(
    new ConfigError(
      'NOETL_DRAIN_SECONDS must be a number of seconds above 0; NAME must be set; SLOTS must be a whole number above 0',
    ),
  );
});

it.each(['0', '-1', '1.5', 'Infinity'])('refuses %s as a count', (SLOTS) => {
  expect(() => readConfig(schema, { NAME: 'a', SLOTS })).toThrow('SLOTS must be a whole number above 0');
});

it("reads Python's names for log levels", () => {
  const levelOf = (LOG_LEVEL: string): string => readConfig(commonSettings, { LOG_LEVEL }).LOG_LEVEL;
  expect(['DEBUG', 'WARNING', 'critical'].map(levelOf)).toEqual(['debug', 'warn', 'error']);
});

it.each(['nats://a:4222', 'a:4222', 'nats://a:4222,nats://b:4222', 'a:4222, b:4222'])(
  'takes %s for NATS',
  (NATS_URL) => {
    expect(readConfig(commonSettings, { NATS_URL }).NATS_URL).toBe(NATS_URL);
  },
);

it.each(['nats://a:port', 'nats://user:100%@a:4222'])('refuses %s for NATS', (NATS_URL) => {
  expect(() => readConfig(commonSettings, { NATS_URL })).toThrow('NATS_URL must be a URL');
});
