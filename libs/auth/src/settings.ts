import { SYSTEM_PATH } from '@noetl/access';
import { commonSettings, postgresSettings, setting } from '@noetl/platform';
import { z } from 'zod';

export interface ProviderSettings {
  readonly issuer: URL;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly algorithms: string[];
  readonly keyRefreshSeconds: number;
}

/** Public-key algorithms alone: with a shared secret, whoever can check a token can also make one. */
const ALGORITHM = /^(?:[RPE]S(?:256|384|512)|EdDSA)$/;
const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

const issuer = z
  .string()
  .refine((text) => URL.canParse(text), 'must be a URL')
  .transform((text) => new URL(text))
  .refine(
    ({ protocol, hostname }) =>
      protocol === 'https:' || (protocol === 'http:' && LOOPBACK_HOST.test(hostname)),
    'must use https, unless it is on loopback',
  );

/** Anywhere else, a user who may register playbooks could replace it. */
const systemPlaybook = (name: string): z.ZodDefault<z.ZodString> =>
  z
    .string()
    .startsWith(SYSTEM_PATH, `must be a path under ${SYSTEM_PATH}`)
    .default(SYSTEM_PATH + name);

const variables = z.object({
  ...commonSettings.shape,
  ...postgresSettings.shape,
  NODE_ENV: setting.text.optional(),

  AUTH0_DOMAIN: z
    .string()
    .transform((domain) => (domain.includes('://') ? domain : `https://${domain}`))
    .pipe(issuer)
    .optional(),
  AUTH0_CLIENT_ID: setting.text.optional(),
  AUTH0_CLIENT_SECRET: setting.text.optional(),
  OIDC_ISSUER: issuer.optional(),
  OIDC_CLIENT_ID: setting.text.optional(),
  OIDC_CLIENT_SECRET: setting.text.optional(),
  OIDC_ALGORITHMS: setting.list
    .refine(
      (names) => names.length > 0 && names.every((name) => ALGORITHM.test(name)),
      'must list public-key algorithms, such as RS256 or ES256',
    )
    .default(['RS256']),
  OIDC_KEY_REFRESH_SECONDS: setting.seconds.default(10),
  NOETL_AUTH_LOCAL_DEVELOPMENT: setting.flag.default(false),

  NOETL_ADMIN_SUBJECTS: setting.list.default([]),
  NOETL_ADMIN_EMAILS: setting.list.default([]),
  NOETL_SESSION_HOURS: setting.count.default(8),
  NOETL_MAX_SESSION_HOURS: setting.count.default(24),
  NOETL_MAX_TOKEN_DAYS: setting.count.default(365),
  NOETL_SESSION_SWEEP_SECONDS: setting.seconds.default(600),
  NATS_SESSION_BUCKET: z
    .string()
    .regex(/^[\w-]+$/, 'must be a name of letters, digits, hyphens and underscores')
    .default('sessions'),
  NATS_SESSION_CACHE_TTL_SECS: setting.count.default(300),

  NOETL_AUTH_BOOTSTRAP: setting.flag.default(true),
  AUTH_PLAYBOOK_LOGIN: systemPlaybook('auth0_login'),
  AUTH_PLAYBOOK_VALIDATE_SESSION: systemPlaybook('auth0_validate_session'),
  AUTH_PLAYBOOK_CHECK_ACCESS: systemPlaybook('check_playbook_access'),
  AUTH_PLAYBOOK_TIMEOUT_SECS: setting.seconds.default(60),
});

type Variables = z.infer<typeof variables>;

/** Without a provider, the service is in local development. */
export type AuthSettings = Variables & { readonly provider?: ProviderSettings };

export const authSettings: z.ZodType<AuthSettings> = variables.transform((env, context) => {
  const refuse = (message: string): never => {
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  };
  const issuer = env.AUTH0_DOMAIN ?? env.OIDC_ISSUER;
  const clientId = env.AUTH0_CLIENT_ID ?? env.OIDC_CLIENT_ID;

  if (env.NOETL_AUTH_LOCAL_DEVELOPMENT && env.NODE_ENV === 'production')
    return refuse(
      'local development lets an admin in without a login, and is refused under NODE_ENV=production: set AUTH0_DOMAIN or OIDC_ISSUER in place of NOETL_AUTH_LOCAL_DEVELOPMENT',
    );
  if (env.AUTH0_DOMAIN && env.OIDC_ISSUER) return refuse('set AUTH0_DOMAIN or OIDC_ISSUER, not both');
  if (!issuer && env.NOETL_AUTH_LOCAL_DEVELOPMENT) return env;
  if (!issuer)
    return refuse(
      'no identity provider is configured, so nobody could sign in: set AUTH0_DOMAIN and AUTH0_CLIENT_ID, or OIDC_ISSUER and OIDC_CLIENT_ID',
    );
  if (!clientId) return refuse(`${env.AUTH0_DOMAIN ? 'AUTH0' : 'OIDC'}_CLIENT_ID must be set`);

  const provider = {
    issuer,
    clientId,
    clientSecret: env.AUTH0_CLIENT_SECRET ?? env.OIDC_CLIENT_SECRET,
    algorithms: env.OIDC_ALGORITHMS,
    keyRefreshSeconds: env.OIDC_KEY_REFRESH_SECONDS,
  };
  return { ...env, provider };
});
