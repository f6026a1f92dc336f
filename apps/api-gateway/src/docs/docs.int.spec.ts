import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Stage } from '../../test/harness';
import { OPEN_ROUTES, PUBLIC_ROUTES } from '../routes';
import { pathsOf } from '../routes/route';

interface Operation {
  readonly operationId: string;
  readonly parameters: readonly { name: string; in: string; required: boolean }[];
}

const stage = new Stage();
const ENDPOINTS = OPEN_ROUTES.flatMap((route) =>
  pathsOf(route).map((path) => [route.method, path.replace('*', '')] as const),
);

describe('the OpenAPI document', () => {
  let paths: Record<string, Record<string, Operation>>;
  beforeAll(async () => {
    ({ paths } = JSON.parse((await stage.gateway.send('GET /openapi.json')).text));
  });

  it('has one operation for each route, under an id of its own', () => {
    const ids = Object.values(paths).flatMap((item) =>
      Object.values(item).map(({ operationId }) => operationId),
    );
    expect(new Set(ids).size).toBe(ENDPOINTS.length);
  });

  it.each(ENDPOINTS)('declares the path parameters of %s %s', (method, path) => {
    const declared = paths[path]![method.toLowerCase()]!.parameters.filter(
      (one) => one.in === 'path' && one.required,
    );
    expect(declared.map(({ name }) => `{${name}}`)).toEqual(path.match(/\{\w+\}/g) ?? []);
  });

  it('describes bodies, examples, defaults and bounds', () => {
    expect(JSON.stringify(paths['/api/execute'])).toContain('"examples":[{"path":');
    expect(paths['/api/credentials']!.post).toMatchObject({
      requestBody: {
        required: true,
        content: {
          'application/json': {
            schema: { required: ['name', 'data'], properties: { data: { type: 'object' } } },
          },
        },
      },
    });
    expect(paths['/api/executions/{id}/cancel']!.post).toMatchObject({ requestBody: { required: false } });
    expect(paths['/api/executions/{id}']!.get!.parameters).toContainEqual({
      name: 'page_size',
      in: 'query',
      required: false,
      schema: { type: 'integer', minimum: 10, maximum: 500, default: 100 },
    });
  });
});

it('serves all that the page loads', async () => {
  const page = await stage.gateway.send('GET /docs');
  const links = page.text.match(/(?<=(?:src|href)=")(?!data:)[^"]+/g)!;
  expect(links).toEqual(Array(3).fill(expect.stringMatching(/^\/api\/docs\//)));
  for (const link of links) expect((await stage.gateway.send(`GET ${link}`)).status).toBe(200);
  expect(page.headers['content-security-policy']).toContain("default-src 'self'");
  expect((await stage.gateway.send('GET /api/docs/package.json')).status).toBe(422);
});

it('lists every route in the manual', () => {
  const manual = readFileSync(join(__dirname, '../../../../docs/api.md'), 'utf8');
  expect(ENDPOINTS.filter(([, path]) => !manual.includes(`${path}\``))).toEqual([]);
});

it("lists the public listener's own routes in its manual", () => {
  const manual = readFileSync(join(__dirname, '../../../../docs/gateway.md'), 'utf8');
  const own = PUBLIC_ROUTES.map(({ path }) => path).filter((path) => !/^\/noetl\/|docs|openapi/.test(path));
  expect(own.filter((path) => !manual.includes(`\`${path}`))).toEqual([]);
});
