import { readAccount } from '../../snowflake/account';
import { Api } from '../../snowflake/api';
import { Client } from '../../snowflake/client';
import type { ResultColumn } from '../../snowflake/values';
import type { End } from '../end';
import type { Column, ColumnType } from '../rows';

const TYPES: Readonly<Record<string, ColumnType>> = {
  real: 'float',
  boolean: 'boolean',
  binary: 'bytes',
  variant: 'json',
  object: 'json',
  array: 'json',
  date: 'date',
  time: 'time',
  timestamp_ntz: 'timestamp',
  timestamp_ltz: 'timestamptz',
  timestamp_tz: 'timestamptz',
};

export function clientFor({ http, call, auth, signal }: End): Client {
  return new Client(new Api(http, call, readAccount(auth.credential)), signal);
}

export function columnOf({ name, type, precision, scale }: ResultColumn): Column {
  return type.toLowerCase() === 'fixed'
    ? { name, type: 'decimal', digits: { precision: precision ?? 38, scale: scale ?? 0 } }
    : { name, type: TYPES[type.toLowerCase()] ?? 'text' };
}
