import type { FastifyRequest } from 'fastify';
import { isIP } from 'node:net';
import type { Client } from '../access/visitor';
import { isLoopback, namesLoopback } from './loopback';

const MAX_USER_AGENT_LENGTH = 512;
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip', 'via'];

/** Fastify's `ip` is the socket's, unless that is a trusted proxy's. */
export function clientOf({ ip, socket, headers }: FastifyRequest): Client {
  const address = isIP(ip) ? ip : (socket.remoteAddress ?? '::');
  return {
    ip: address.replace(/^::ffff:(?=\d+\.)/i, ''),
    user_agent: headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH),
  };
}

/** A proxy on this machine connects from loopback too, but shows in the headers. */
export function isLocal({ socket, headers }: FastifyRequest): boolean {
  return (
    isLoopback(socket.remoteAddress ?? '') &&
    namesLoopback(headers.host) &&
    !PROXY_HEADERS.some((name) => name in headers)
  );
}
