import { ParameterError, RequestParameters } from './request-parameters';
import { type ApiRequest, problem, type Reply, type Routes } from './route';

export type Router = (request: Omit<ApiRequest, 'path' | 'query'>) => Promise<Reply>;

export function createRouter(routes: Routes): Router {
  const table = Object.entries(routes).map(([key, handler]) => {
    const [method, path = ''] = key.split(' ');
    return { method, pattern: compilePath(path), handler };
  });

  return async (request) => {
    const { pathname, searchParams } = request.url;
    const wanted = request.method === 'HEAD' ? 'GET' : request.method;
    const candidates = table.filter(({ pattern }) => pattern.test(pathname));
    const route = candidates.find(({ method }) => method === wanted || method === 'ANY');
    if (!route) return candidates.length > 0 ? problem(405, 'Method Not Allowed') : problem(404, 'Not Found');

    try {
      const path = captures(route.pattern, pathname);
      return await route.handler({ ...request, path, query: new RequestParameters(searchParams) });
    } catch (error) {
      if (error instanceof ParameterError || error instanceof URIError) return problem(422, error.message);
      throw error;
    }
  };
}

function compilePath(path: string): RegExp {
  const source = path.replace(/:(\w+)/g, '(?<$1>[^/]+)').replace(/\/\*$/, '(?:/.*)?');
  return new RegExp(`^${source}/?$`);
}

function captures(pattern: RegExp, pathname: string): RequestParameters {
  const values = new URLSearchParams();
  for (const [name, segment] of Object.entries(pattern.exec(pathname)?.groups ?? {})) {
    values.set(name, decodeURIComponent(segment));
  }
  return new RequestParameters(values);
}
