import { accessSecret, identityOf, scopesOf, type GoogleLogins } from '@noetl/gcp';
import { isMap, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import { defaultsOf } from '../task/input';
import type { Credential } from '../tool';
import { ToolError } from '../tool-error';
import type { Toolbox } from '../toolbox';
import { SecretError } from './credential-source';
import type { FetchRequest } from './fetched';

/** Asks services for tokens and secrets. Many tasks may wait for one answer, so none of them can cancel it. */
export class Fetcher {
  constructor(
    private readonly tools: Toolbox,
    private readonly google: GoogleLogins,
    private readonly closed: AbortSignal,
  ) {}

  fetch(request: FetchRequest): Promise<ValueMap> {
    switch (request.from) {
      case 'oauth2':
        return this.#oauth2(request.input);
      case 'google':
        return this.#googleToken(request.credential, request.audience);
      case 'secret_manager':
        return this.#secrets(request.credential, request.paths);
    }
  }

  async #oauth2(input: ValueMap): Promise<ValueMap> {
    const http = await this.tools.open('http');
    const response = await http
      .run({
        input: { ...defaultsOf(this.tools.kind('http').spec), ...input },
        args: {},
        composedArgs: new Set(),
        auth: { aliases: {} },
        scope: {},
        callId: 'keychain',
        executionId: '',
        step: 'keychain',
        signal: this.closed,
        log: () => undefined,
        mask: (value) => value,
      })
      .catch(withoutResponse);
    const body = (response as ValueMap)['data'];
    if (!isMap(body)) throw new SecretError('the token endpoint did not answer with a JSON object');
    if (body['error']) throw new SecretError('the token endpoint answered with an error');
    return body;
  }

  async #googleToken(credential: Credential | undefined, audience: string | undefined): Promise<ValueMap> {
    const identity = identityOf(credential);
    const { token, expiresIn } = await (audience === undefined
      ? this.google.accessToken(identity, scopesOf(credential))
      : this.google.idToken(identity, audience));
    const bearer = { access_token: token, token_type: 'Bearer', expires_in: Math.round(expiresIn) };
    return audience === undefined ? bearer : { ...bearer, id_token: token, audience };
  }

  async #secrets(
    credential: Credential | undefined,
    paths: Readonly<Record<string, string>>,
  ): Promise<ValueMap> {
    const fields = Object.entries(paths).map(
      async ([field, path]) => [field, parsed(await accessSecret(this.google, credential, path))] as const,
    );
    return Object.fromEntries(await Promise.all(fields));
  }
}

/** The response may repeat the client's secret, and is not the waiting task's own. */
function withoutResponse(error: unknown): never {
  if (!(error instanceof ToolError)) throw error;
  const { kind, code, retryAfter } = error.details;
  throw new ToolError(error.message, { kind, code, retryAfter });
}

/** A secret of digits stays text, as only text can be masked. */
function parsed(text: string): Value {
  const json = tryParseJson(text);
  return isMap(json) ? json : text;
}
