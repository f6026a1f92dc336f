import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { statusObject } from './objects';
import { StandInApi } from './stand-in-api';

export interface TestKubernetes {
  readonly api: StandInApi;
  /** Answers one request for each status, of those whose `METHOD path` matches. */
  refuse(request: RegExp, ...statuses: number[]): void;
  /** Revokes the token, and writes its successor to the kubeconfig. */
  rotateToken(): void;
  stop(): Promise<void>;
}

/** A stand-in for an API server on loopback. It writes a kubeconfig that leads to it, with the namespace `team`. */
export async function startKubernetes(kubeconfig: string): Promise<TestKubernetes> {
  const api = new StandInApi();
  const refusals: { request: RegExp; statuses: number[] }[] = [];
  let token: string;

  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const { method = 'GET', headers } = request;
    const url = new URL(request.url ?? '', origin);
    const body = await text(request);
    const planned = refusals.find(
      (each) => each.statuses.length > 0 && each.request.test(`${method} ${url.pathname}`),
    );
    const refusal = headers.authorization === `Bearer ${token}` ? planned?.statuses.shift() : 401;
    const answer = refusal
      ? ([refusal, statusObject(refusal, 'refused by the stand-in')] as const)
      : api.handle(method, url, body && JSON.parse(body), response);
    if (!answer) return;
    if (refusal === 429) response.setHeader('retry-after', '1');
    response.writeHead(answer[0], { 'content-type': 'application/json' }).end(JSON.stringify(answer[1]));
  };
  const server = createServer((request, response) => void serve(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const rotateToken = (): void => {
    token = randomUUID();
    writeFileSync(kubeconfig, JSON.stringify(configFor(origin, token)));
  };
  rotateToken();
  return {
    api,
    rotateToken,
    refuse: (request, ...statuses) => void refusals.push({ request, statuses }),
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function configFor(server: string, token: string): object {
  return {
    'current-context': 'test',
    // The client refuses plain HTTP without this.
    clusters: [{ name: 'test', cluster: { server, 'insecure-skip-tls-verify': true } }],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace: 'team' } }],
  };
}
