// An OpenID provider in a process of its own, since Jest cannot load its library. Each message configures it anew.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { URLSearchParams } from 'node:url';
import Provider from 'oidc-provider';

const HOUR = 3600;
const page = (body) => `<!doctype html><title>Test provider</title><link rel="icon" href="data:,">${body}`;
const LOGIN_PAGE = page(`<form method="post">
  <label>User <input name="login" required autofocus></label>
  <button>Sign in</button>
</form>`);

function createProvider(issuer, { client, keys }) {
  return new Provider(issuer, {
    clients: [client],
    jwks: { keys },
    cookies: { keys: [issuer] },
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    pkce: { required: () => true },
    ttl: { AccessToken: HOUR, Grant: HOUR, IdToken: HOUR, Interaction: HOUR, Session: HOUR },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({ sub, name: sub, email: `${sub}@example.com`, email_verified: true }),
    }),
    // The library's own pages load fonts from the internet.
    renderError: (context, { error }) => {
      context.body = page(error);
    },
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: {
        logoutSource: (context, form) => {
          context.body = page(
            `${form}<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`,
          );
        },
        postLogoutSuccessSource: (context) => {
          context.body = page('Signed out');
        },
      },
    },
  });
}

/** Any name signs in, and consents to all that is asked. */
async function interact(provider, request, response) {
  if (request.method !== 'POST') return response.setHeader('content-type', 'text/html').end(LOGIN_PAGE);
  const accountId = new URLSearchParams(await text(request)).get('login');
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const consent = { grantId: await grant.save() };
  await provider.interactionFinished(request, response, { login: { accountId }, consent });
}

let provider;
const server = createServer((request, response) => {
  if (!request.url.startsWith('/interaction/')) return provider.callback()(request, response);
  interact(provider, request, response).catch((error) => response.writeHead(400).end(error.message));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
// With a last slash, as Auth0 has it.
const issuer = `http://127.0.0.1:${server.address().port}/`;

process.on('disconnect', () => process.exit());
process.on('message', (configuration) => {
  provider = createProvider(issuer, configuration);
  process.send(issuer);
});
