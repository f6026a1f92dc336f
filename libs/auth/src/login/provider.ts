import { ServiceError } from '@noetl/messaging';
import type { Logger } from '@noetl/platform';
import { createRemoteJWKSet, errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import * as oidc from 'openid-client';
import { sha256 } from '../secrets';
import type { ProviderSettings } from '../settings';
import { identityOf, type Identity } from './identity';

/** What the start of a code flow chooses, and its end is checked against. */
export interface Flow {
  readonly redirect_uri: string;
  readonly nonce: string;
  readonly code_verifier: string;
}

interface Discovered {
  readonly client: oidc.Configuration;
  readonly keys: JWTVerifyGetKey;
}

const TIMEOUT_SECONDS = 10;
const CLOCK_TOLERANCE_SECONDS = 10;

/** The one OpenID provider that is trusted. It is discovered on first use, so sessions outlast its outages. */
export class Provider {
  #discovered?: Promise<Discovered>;

  constructor(
    private readonly settings: ProviderSettings,
    private readonly logger: Logger,
  ) {}

  async authorizationUrl({ redirect_uri, nonce, code_verifier }: Flow, state: string): Promise<string> {
    const { client } = await this.#discover();
    return oidc.buildAuthorizationUrl(client, {
      redirect_uri,
      scope: 'openid profile email',
      state,
      nonce,
      code_challenge: sha256(code_verifier, 'base64url'),
      code_challenge_method: 'S256',
    }).href;
  }

  /** Trades the code that the browser has brought back in `query`. */
  async exchange(flow: Flow, query: Readonly<Record<string, string>>): Promise<Identity> {
    const { client } = await this.#discover();
    const address = Object.assign(new URL(flow.redirect_uri), {
      search: new URLSearchParams(query).toString(),
    });
    const checks = {
      expectedState: query['state'],
      expectedNonce: flow.nonce,
      pkceCodeVerifier: flow.code_verifier,
    };
    const explain = (error: unknown): never => {
      throw this.#explain(error);
    };
    const tokens = await oidc.authorizationCodeGrant(client, address, checks).catch(explain);
    const claims = await this.#claimsOf(tokens.id_token ?? '');
    const identity = identityOf(claims);
    if (identity.email || !client.serverMetadata().userinfo_endpoint) return identity;
    // A provider may keep the profile out of an ID token that comes with an access token.
    return identityOf(await oidc.fetchUserInfo(client, tokens.access_token, identity.sub).catch(explain));
  }

  async verify(idToken: string): Promise<Identity> {
    return identityOf(await this.#claimsOf(idToken));
  }

  /** Null if it has none, or cannot be reached. */
  async signOutUrl(returnTo?: string): Promise<string | null> {
    const discovered = await this.#discover().catch(() => undefined);
    if (!discovered?.client.serverMetadata().end_session_endpoint) return null;
    return oidc.buildEndSessionUrl(discovered.client, returnTo ? { post_logout_redirect_uri: returnTo } : {})
      .href;
  }

  async #claimsOf(idToken: string): Promise<JWTPayload> {
    const { client, keys } = await this.#discover();
    const { clientId, algorithms } = this.settings;
    const { payload } = await jwtVerify(idToken, keys, {
      issuer: client.serverMetadata().issuer,
      audience: clientId,
      algorithms,
      requiredClaims: ['sub', 'exp', 'iat'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    }).catch((error: unknown) => {
      throw error instanceof errors.JOSEError ? refusal(error.message) : error;
    });
    const needsParty = 'azp' in payload || [payload.aud].flat().length > 1;
    if (needsParty && payload['azp'] !== clientId) throw refusal('its "azp" claim names another client');
    return payload;
  }

  #discover(): Promise<Discovered> {
    return (this.#discovered ??= this.#fetchMetadata().catch((error: unknown) => {
      this.#discovered = undefined;
      throw this.#outage(error);
    }));
  }

  async #fetchMetadata(): Promise<Discovered> {
    const { issuer, clientId, clientSecret, keyRefreshSeconds } = this.settings;
    const client = await oidc.discovery(issuer, clientId, undefined, clientAuthentication(clientSecret), {
      timeout: TIMEOUT_SECONDS,
      // The settings allow plain HTTP on loopback alone.
      execute: issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : [],
    });
    const keySet = createRemoteJWKSet(new URL(client.serverMetadata().jwks_uri ?? ''), {
      cooldownDuration: keyRefreshSeconds * 1000,
    });
    const keys: JWTVerifyGetKey = (header, token) =>
      keySet(header, token).catch((error: unknown) => {
        const isTokensFault =
          error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys;
        throw isTokensFault ? error : this.#outage(error);
      });
    return { client, keys };
  }

  #explain(error: unknown): ServiceError {
    if (error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError) {
      const reason = [error.error, error.error_description].filter(Boolean).join(': ');
      return new ServiceError('unauthenticated', `the identity provider refused the login (${reason})`);
    }
    if (error instanceof oidc.WWWAuthenticateChallengeError)
      return new ServiceError(
        'unauthenticated',
        "the identity provider refused this service's client id or secret",
      );
    const isBadAnswer =
      error instanceof oidc.ClientError && !/TIMEOUT|NOT_CONFORM|NOT_JSON/.test(error.code ?? '');
    return isBadAnswer
      ? new ServiceError('unauthenticated', `the identity provider's answer was refused: ${reasonOf(error)}`)
      : this.#outage(error);
  }

  #outage(error: unknown): ServiceError {
    this.logger.warn('the identity provider failed', {
      issuer: this.settings.issuer.href,
      reason: reasonOf(error),
    });
    return new ServiceError('unavailable', 'the identity provider is not reachable');
  }
}

function clientAuthentication(secret?: string): oidc.ClientAuth {
  if (secret === undefined) return oidc.None();
  return (server, ...request) => {
    const takesPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    (takesPost ? oidc.ClientSecretPost : oidc.ClientSecretBasic)(secret)(server, ...request);
  };
}

function refusal(reason: string): ServiceError {
  return new ServiceError('unauthenticated', `the ID token was refused: ${reason}`);
}

/** Both `fetch` and the client keep the telling message in the cause. */
function reasonOf(error: unknown): string {
  const { message, cause } = error as Error;
  return cause instanceof Error ? cause.message : message;
}
