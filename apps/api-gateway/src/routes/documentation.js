import { z } from 'zod';
import { SIGNED_IN } from '../access/access';
import { openApiDocument } from '../docs/openapi';
import { ASSET_NAMES, ASSETS_PATH, DOCUMENT_PATH, PAGE, readAsset } from '../docs/page';
import { route } from './route';
/** Takes the table late, as these routes are part of it. */
export function documentation(features) {
  let document;
  return {
    name: 'Documentation',
    routes: [
      route({
        method: 'GET',
        path: DOCUMENT_PATH,
        aliases: ['/openapi.json'],
        summary: 'Get this API as OpenAPI 3.1',
        access: SIGNED_IN,
        response: z.unknown(),
        handle: () => (document ??= openApiDocument(features())),
      }),
      route({
        method: 'GET',
        path: '/api/docs',
        aliases: ['/docs'],
        summary: 'Browse this API',
        access: SIGNED_IN,
        response: 'text/html',
        handle: () => PAGE,
      }),
      route({
        method: 'GET',
        path: `${ASSETS_PATH}/{asset}`,
        summary: 'Get a file that the page needs',
        access: SIGNED_IN,
        params: z.object({ asset: z.enum(ASSET_NAMES) }),
        response: '*/*',
        handle: ({ params }) => readAsset(params.asset),
      }),
    ],
  };
}
