import { deflateSync, gzipSync } from 'node:zlib';
import { type ApiRequest, type Handler, json, type Reply, type Routes } from '../route';
import { echo, echoHeaders, echoWithBody, ORIGIN } from './httpbin-echo';

const MAX_DELAY_SECONDS = 10;

const SLIDESHOW = {
  author: 'author1',
  date: '2025-01-01',
  title: 'Slide show 1',
  slides: [
    { title: 'Slide 1', type: 'all' },
    { title: 'Slide 2', type: 'all', items: ['Point 1', 'Point 2'] },
  ],
};

/** The commonly used routes of httpbin. */
export function httpbinRoutes(): Routes {
  const echoBody: Handler = async (request) => json(await echoWithBody(request));
  let uuidsIssued = 0;

  return {
    'GET /httpbin/get': (request) => json(echo(request)),
    'POST /httpbin/post': echoBody,
    'PUT /httpbin/put': echoBody,
    'PATCH /httpbin/patch': echoBody,
    'DELETE /httpbin/delete': echoBody,
    'ANY /httpbin/anything/*': async (request) =>
      json({ ...(await echoWithBody(request)), method: request.method }),
    'ANY /httpbin/delay/:seconds': async (request) => {
      await request.sleep(Math.min(request.path.number('seconds'), MAX_DELAY_SECONDS));
      return echoBody(request);
    },
    'ANY /httpbin/status/:codes': statusInTurn(),

    'GET /httpbin/headers': (request) => json({ headers: echoHeaders(request) }),
    'GET /httpbin/ip': () => json({ origin: ORIGIN }),
    'GET /httpbin/user-agent': ({ headers }) => json({ 'user-agent': headers['user-agent'] ?? null }),
    'GET /httpbin/uuid': () =>
      json({ uuid: `00000000-0000-4000-8000-${(++uuidsIssued).toString(16).padStart(12, '0')}` }),

    'GET /httpbin/json': () => json({ slideshow: SLIDESHOW }),
    'GET /httpbin/html': () => text('text/html', '<!DOCTYPE html><html><body><h1>Page 1</h1></body></html>'),
    'GET /httpbin/xml': () => text('application/xml', `<slideshow title="${SLIDESHOW.title}"/>`),
    'GET /httpbin/base64/:value': ({ path }) =>
      text('text/html', Buffer.from(path.text('value'), 'base64').toString()),
    'GET /httpbin/gzip': (request) => compressed('gzip', gzipSync, { ...echo(request), gzipped: true }),
    'GET /httpbin/deflate': (request) =>
      compressed('deflate', deflateSync, { ...echo(request), deflated: true }),

    'GET /httpbin/bearer': bearer,
    'GET /httpbin/basic-auth/:user/:password': basicAuth,

    'GET /httpbin/redirect/:hops': ({ path }) => {
      const left = path.integer('hops', { min: 1 }) - 1;
      return redirect(302, left > 0 ? `/httpbin/redirect/${left}` : '/httpbin/get');
    },
    'ANY /httpbin/redirect-to': ({ query, url }) =>
      redirect(
        query.integer('status_code', { fallback: 302, min: 300, max: 399 }),
        new URL(query.text('url'), url).href,
      ),
  };
}

/** Given several codes, httpbin draws one at random; taking them in turn keeps a test repeatable. */
function statusInTurn(): Handler {
  const turns = new Map<string, number>();
  return ({ path, url }) => {
    const turn = turns.get(url.pathname) ?? 0;
    turns.set(url.pathname, turn + 1);
    const codes = path.integers('codes');
    const status = codes[turn % codes.length] ?? 0;
    if (status < 200 || status > 599) return { status: 400 };
    return status >= 300 && status < 400 ? redirect(status, '/httpbin/get') : { status };
  };
}

function bearer({ headers }: ApiRequest): Reply {
  const token = /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1];
  return token ? json({ authenticated: true, token }) : challenge('Bearer');
}

function basicAuth({ headers, path }: ApiRequest): Reply {
  const user = path.text('user');
  const expected = `Basic ${Buffer.from(`${user}:${path.text('password')}`).toString('base64')}`;
  return headers.authorization === expected
    ? json({ authenticated: true, user })
    : challenge('Basic realm="test"');
}

function challenge(scheme: string): Reply {
  return { status: 401, headers: { 'www-authenticate': scheme } };
}

function redirect(status: number, location: string): Reply {
  return { status, headers: { location } };
}

function text(type: string, body: string): Reply {
  return { status: 200, headers: { 'content-type': `${type}; charset=utf-8` }, body };
}

function compressed(encoding: string, compress: (text: string) => Buffer, value: object): Reply {
  return {
    status: 200,
    headers: { 'content-type': 'application/json', 'content-encoding': encoding },
    body: compress(JSON.stringify(value)),
  };
}
