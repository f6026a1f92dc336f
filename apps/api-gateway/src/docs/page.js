import { readFile } from 'node:fs/promises';
import { Content } from '../routes/route';
export const DOCUMENT_PATH = '/api/openapi.json';
export const ASSETS_PATH = '/api/docs';
export const ASSET_NAMES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'start.js'];
export const PAGE = new Content(
  'text/html',
  `<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>NoETL API</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="${ASSETS_PATH}/swagger-ui.css">
  <main id="api"></main>
  <script src="${ASSETS_PATH}/swagger-ui-bundle.js"></script>
  <script src="${ASSETS_PATH}/start.js"></script>
</html>
`,
);
/** A file of its own, because the content security policy allows no inline script. */
const START = `SwaggerUIBundle({ url: '${DOCUMENT_PATH}', dom_id: '#api', deepLinking: true, validatorUrl: null });\n`;
export async function readAsset(name) {
  const data = name === 'start.js' ? START : await readFile(require.resolve(`swagger-ui-dist/${name}`));
  return new Content(name.endsWith('.css') ? 'text/css' : 'text/javascript', data);
}
