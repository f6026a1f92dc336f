import { createHash, randomBytes } from 'node:crypto';
import { CommandError } from '../exit';
import type { Server } from '../server/server';
import { Refusal } from '../server/server-error';
import { receiveCode } from './code-listener';
import { openBrowser } from './open-browser';
import type { Session } from './session';

/** With PKCE: the code that passes through the browser is worthless without the verifier, which stays here. */
export async function signInByBrowser(gateway: Server, hours?: number): Promise<Session> {
  await checkProvider(gateway);
  const code_verifier = randomBytes(32).toString('base64url');
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  const code = await receiveCode((return_to) => {
    const query = new URLSearchParams({ code_challenge, return_to }).toString();
    const link = `${gateway.url}/api/auth/login?${query}`;
    process.stderr.write(`Sign in with your browser. If none opens, visit:\n  ${link}\n`);
    openBrowser(link);
  });
  return gateway.post('/auth/redeem', { code, code_verifier, session_duration_hours: hours });
}

/** A login that cannot begin fails in the browser alone, and would leave this command waiting. */
async function checkProvider(gateway: Server): Promise<void> {
  try {
    await gateway.visit('/auth/login');
  } catch (error) {
    if (!(error instanceof Refusal) || error.status !== 400) throw error;
    throw new CommandError(
      `${gateway.url} has no identity provider. To sign in as its local admin, name the API that "noetl up" printed: noetl --server-url URL auth login`,
    );
  }
}
