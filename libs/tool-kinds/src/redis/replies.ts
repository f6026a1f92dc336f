import { exactInteger, type Value } from '@noetl/template';
import { fromBytes, type Encoding } from '../broker/bytes';
import type { Command } from './commands';
import type { Reply } from './session';

export function valueOfReply({ name }: Command, reply: Reply, encoding: Encoding): Value {
  if (name !== 'HGETALL' || !Array.isArray(reply)) return toValue(reply, encoding);
  const fields = reply.filter((_, index) => index % 2 === 0) as Buffer[];
  return Object.fromEntries(
    fields.map((field, index) => [field.toString(), toValue(reply[2 * index + 1] ?? null, encoding)]),
  );
}

function toValue(reply: Reply, encoding: Encoding): Value {
  if (reply === null) return null;
  if (typeof reply === 'string') return exactInteger(BigInt(reply));
  if (Array.isArray(reply)) return reply.map((item) => toValue(item, encoding));
  return reply instanceof Error ? { error: reply.message } : fromBytes(reply, encoding);
}
