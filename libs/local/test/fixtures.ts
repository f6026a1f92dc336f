import { createDatabase, type TestDatabase } from '@noetl/testing';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';

export interface Received {
  readonly method: string;
  readonly path: string;
  readonly query: Record<string, string>;
  readonly headers: IncomingHttpHeaders;
  /** Parsed as JSON, or null if there is none. */
  readonly body: unknown;
}

export interface Reply {
  readonly status?: number;
  readonly headers?: Record<string, string>;
  /** Text is sent as it is, anything else as JSON. */
  readonly body?: unknown;
}

export interface RecordingServer {
  url: string;
  requests: Received[];
  reply(request: Received): Reply | Promise<Reply>;
}

/** An HTTP server on loopback, whose requests and reply start afresh with each test. */
export function useServer(): RecordingServer {
  const handle: RecordingServer = { url: '', requests: [], reply: () => ({}) };
  const server = createServer(async (incoming, response) => {
    const { pathname, searchParams } = new URL(incoming.url!, handle.url);
    const request = {
      method: incoming.method!,
      path: pathname,
      query: Object.fromEntries(searchParams),
      headers: incoming.headers,
      body: JSON.parse((await text(incoming)) || 'null'),
    };
    handle.requests.push(request);
    const { status = 200, headers, body = {} } = await handle.reply(request);
    const isText = typeof body === 'string';
    response.writeHead(status, { 'content-type': isText ? 'text/plain' : 'application/json', ...headers });
    response.end(isText ? body : JSON.stringify(body));
  });
  beforeAll(async () => {
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    handle.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  beforeEach(() => {
    Object.assign(handle, { requests: [], reply: () => ({}) });
  });
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });
  return handle;
}

export interface Folder {
  path: string;
  /** Gives the file's full path. */
  write(name: string, content: string): string;
  read(name: string): string;
}

/** An empty folder for each test. */
export function useFolder(): Folder {
  const folder: Folder = {
    path: '',
    write(name, content) {
      const file = join(folder.path, name);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, content);
      return file;
    },
    read: (name) => readFileSync(join(folder.path, name), 'utf8'),
  };
  beforeEach(() => {
    folder.path = mkdtempSync(join(tmpdir(), 'noetl-local-'));
  });
  afterEach(() => rmSync(folder.path, { recursive: true, force: true }));
  return folder;
}

/** One database for the file, whose credential is `pg_test`. */
export function useDatabase(): TestDatabase {
  const database = {} as TestDatabase;
  beforeAll(async () => {
    Object.assign(database, await createDatabase());
  });
  afterAll(() => database.drop());
  return database;
}
