import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Statements, type Reply, type SnowflakeRequest } from './statements';
import { isValidJwt } from './tokens';

export type { SnowflakeAnswer } from './statements';

/** A status to answer with, or a connection that is cut half-way through the answer. */
type Fault = number | 'cut';

export interface SnowflakeStandIn {
  /** Logs in with an encrypted private key. */
  readonly credential: { name: string; type: string; data: Record<string, string> };
  readonly accessToken: string;
  readonly statements: Statements;
  /** Makes the next requests whose path and query match fail, one for each fault. */
  fail(pattern: RegExp, ...faults: Fault[]): void;
  stop(): Promise<void>;
}

/** Snowflake's SQL API on loopback, as its documentation describes it. */
export async function startSnowflake(): Promise<SnowflakeStandIn> {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const accessToken = randomUUID();
  const statements = new Statements();
  const planned: { pattern: RegExp; fault: Fault }[] = [];

  const isAuthorized = ({ headers }: IncomingMessage): boolean => {
    const token = headers.authorization?.replace(/^Bearer /, '') ?? '';
    const type = headers['x-snowflake-authorization-token-type'];
    if (type === 'PROGRAMMATIC_ACCESS_TOKEN') return token === accessToken;
    return type === 'KEYPAIR_JWT' && isValidJwt(token, 'XY12345.LOADER', publicKey);
  };

  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const body = await text(request);
    const at = planned.findIndex(({ pattern }) => pattern.test(request.url ?? ''));
    const fault = at < 0 ? undefined : planned.splice(at, 1)[0]?.fault;
    if (fault === 401 || !isAuthorized(request)) {
      return send(response, { status: 401, body: { code: '390144', message: 'JWT token is invalid.' } });
    }
    // Any other fault strikes after the work is done, so that a careless retry would repeat it.
    const reply = fault === 429 ? undefined : route(statements, request, body);
    if (reply && typeof fault !== 'number') return send(response, reply, fault === 'cut');
    send(response, { status: Number(fault), body: { message: 'Try again later.' } });
  };

  const server = createServer((request, response) => void serve(request, response)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const passphrase = randomUUID();
  const data = {
    account: 'xy12345.eu-west-1',
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    user: 'loader',
    database: 'analytics',
    private_key: privateKey
      .export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase })
      .toString(),
    private_key_passphrase: passphrase,
  };
  return {
    credential: { name: 'sf_test', type: 'snowflake', data },
    accessToken,
    statements,
    fail: (pattern, ...faults) => void planned.push(...faults.map((fault) => ({ pattern, fault }))),
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function route(statements: Statements, { method, url = '' }: IncomingMessage, body: string): Reply {
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  const [known, handle, cancel] = /^\/api\/v2\/statements(?:\/([\w-]+)(\/cancel)?)?$/.exec(pathname) ?? [];
  if (!known || method !== (handle && !cancel ? 'GET' : 'POST')) return { status: 404, body: {} };
  if (!handle) return statements.submit(JSON.parse(body) as SnowflakeRequest, searchParams);
  return cancel
    ? statements.cancel(handle)
    : statements.status(handle, Number(searchParams.get('partition')));
}

function send(response: ServerResponse, { status, body, gzip }: Reply, cut = false): void {
  const json = Buffer.from(JSON.stringify(body));
  const bytes = gzip ? gzipSync(json) : json;
  response.writeHead(status, {
    'content-type': 'application/json',
    'content-length': bytes.length,
    ...(gzip && { 'content-encoding': 'gzip' }),
  });
  if (cut) response.write(bytes.subarray(0, bytes.length / 2), () => response.destroy());
  else response.end(bytes);
}
