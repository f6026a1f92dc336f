import type { ApiRequest } from '../route';

type Fields = Record<string, string | string[]>;

export const ORIGIN = '127.0.0.1';

/** What httpbin reports of any request. */
export function echo(request: ApiRequest): object {
  return {
    args: fields(request.url.searchParams),
    headers: echoHeaders(request),
    origin: ORIGIN,
    url: request.url,
  };
}

/** Adds the body: a form as `form` and `files`, anything else as `data` and, if it parses, as `json`. */
export async function echoWithBody(request: ApiRequest): Promise<object> {
  const type = request.headers['content-type'] ?? '';
  if (/^(application\/x-www-form-urlencoded|multipart\/form-data)/i.test(type)) {
    return { ...echo(request), data: '', json: null, ...(await readForm(request.body, type)) };
  }
  const data = request.body.toString();
  return { ...echo(request), data, json: parseOrNull(data), form: {}, files: {} };
}

export function echoHeaders({ headers }: ApiRequest): object {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [
      name.replace(/\b[a-z]/g, (initial) => initial.toUpperCase()),
      value,
    ]),
  );
}

async function readForm(body: Buffer, type: string): Promise<{ form: Fields; files: Fields }> {
  const form = new URLSearchParams();
  const files = new URLSearchParams();
  for (const [name, part] of await new Response(body, { headers: { 'content-type': type } }).formData()) {
    if (typeof part === 'string') form.append(name, part);
    else files.append(name, await part.text());
  }
  return { form: fields(form), files: fields(files) };
}

/** A name given once keeps its value; a repeated one gets the list. */
function fields(values: URLSearchParams): Fields {
  return Object.fromEntries(
    [...values].map(([name, value]) => {
      const all = values.getAll(name);
      return [name, all.length > 1 ? all : value];
    }),
  );
}

function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
