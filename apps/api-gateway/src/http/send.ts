import { stringifyJson } from '@noetl/template';
import type { FastifyReply } from 'fastify';
import { Content, Reply } from '../routes/route';

/** Sends any answer but a stream. */
export function send(reply: FastifyReply, answer: unknown): void {
  if (answer instanceof Reply) {
    const { status = 200, headers = {} } = answer.options;
    send(reply.code(status).headers(headers), answer.body);
  } else if (answer instanceof Content) {
    reply.type(`${answer.mediaType}; charset=utf-8`).send(answer.data);
  } else {
    // Fastify's own serialiser cannot write a big integer.
    reply.type('application/json; charset=utf-8').send(stringifyJson(answer));
  }
}
