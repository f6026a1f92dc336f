import { stringifyJson } from '@noetl/template';
import type { FastifyReply } from 'fastify';

/** Fastify's own serialiser cannot write a big integer. */
export function sendJson(reply: FastifyReply, body: unknown): void {
  reply.type('application/json; charset=utf-8').send(stringifyJson(body));
}
