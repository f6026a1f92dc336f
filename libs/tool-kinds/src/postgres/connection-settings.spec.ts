import type { ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { toolCall } from '../../test/harness';
import { taskConnection } from './connection-settings';
import { postgresKind } from './index';
import { hostLimits, taskLimits } from './pool-limits';

const stored = (data: ValueMap) => ({ name: 'pg', type: 'postgres', data });
const connection = (data: ValueMap, input: ValueMap = {}, rest: Partial<ToolCall> = {}) =>
  taskConnection(toolCall(postgresKind, input, { auth: { credential: stored(data), aliases: {} }, ...rest }));

describe('taskConnection', () => {
  const expected = { host: 'h', port: 6432, user: 'u', password: "p w'@", database: 'd', sslmode: 'require' };

  it.each<ValueMap>([
    { db_host: 'h', db_port: '6432', db_user: 'u', db_password: "p w'@", db_name: 'd', sslmode: 'require' },
    { host: 'h', port: 6432, username: 'u', password: "p w'@", dbname: 'd', sslmode: 'require' },
    { dsn: "postgresql://u:p%20w'%40@h:6432/d?sslmode=require" },
    { connection_string: String.raw`host=h port = 6432 user=u password='p w\'@' dbname=d sslmode=require` },
  ])('reads %j', (data) => {
    expect(connection(data)).toMatchObject(expected);
  });

  it('reads IPv6 and socket URLs', () => {
    expect(connection({ dsn: 'postgres://u@[::1]' })).toMatchObject({
      host: '::1',
      port: 5432,
      database: 'u',
    });
    expect(connection({ dsn: 'postgres://u@/d?host=/run/pg' })).toMatchObject({
      host: '/run/pg',
      database: 'd',
    });
  });

  it('puts args over fields over the credential, and ignores other args', () => {
    const args = { db_name: 'arg', host: 'other' };
    const settings = connection(
      { dsn: 'postgres://u@h/d' },
      { db_name: 'field', db_user: 'field' },
      { args },
    );
    expect(settings).toMatchObject({ host: 'h', user: 'field', database: 'arg' });
  });

  it("takes nothing from the credential beside the task's own connection string", () => {
    expect(connection(expected, { db_conn_string: 'postgres://me@there' }).password).toBeUndefined();
  });

  it('finds the postgres credential among aliases', () => {
    const token = { name: 't', type: 'bearer', data: {} };
    expect(connection({}, {}, { auth: { aliases: { token, db: stored(expected) } } })).toMatchObject(
      expected,
    );
    const aliases = { a: stored(expected), b: stored(expected) };
    expect(() => connection({}, {}, { auth: { aliases } })).toThrow('Exactly one of the auth aliases (a, b)');
  });

  it.each<[ValueMap, RegExp]>([
    [{ user: 'u' }, /"pg" names no host/],
    [{ host: 'h' }, /names no user/],
    [{ host: 'h', user: 'u', port: 'x' }, /port from 1 to 65535/],
    [{ host: 'h', user: 'u', sslmode: 'yes' }, /sslmode among/],
    [{ dsn: 'mysql://u:hunter2@h' }, /^(?!.*hunter2).*connection string/],
  ])('refuses %j', (data, message) => {
    expect(() => connection(data)).toThrow(message);
  });

  it('has no default server', () => {
    expect(() => taskConnection(toolCall(postgresKind, {}))).toThrow('does not say where to connect');
  });
});

describe('pool limits', () => {
  it("let a task lower the operator's limits, and not raise them", () => {
    const host = hostLimits({ NOETL_POSTGRES_POOL_MAX_SIZE: '4' });
    expect(taskLimits(host, { max_size: 20, timeout: '2.5' })).toEqual({
      min_size: 1,
      max_size: 4,
      max_waiting: 200,
      timeout: 2.5,
    });
  });

  it('name a bad value', () => {
    expect(() => hostLimits({ NOETL_POSTGRES_POOL_MAX_SIZE: 'many' })).toThrow(
      'NOETL_POSTGRES_POOL_MAX_SIZE must',
    );
    expect(() => taskLimits(hostLimits({}), { max_size: 0 })).toThrow('pool.max_size must');
  });
});
