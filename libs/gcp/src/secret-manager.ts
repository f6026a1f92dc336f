import { GoogleError, toGoogleError } from './google-error';
import type { GoogleLogins } from './google-logins';
import { identityOf, scopesOf, type GoogleCredential } from './identity';

const SECRET_PATH = /^projects\/\w[\w.:-]*\/secrets\/[\w-]+(\/versions\/[\w-]+)?$/;

interface SecretVersion {
  readonly payload: { readonly data?: string };
}

/** The text of a secret in Secret Manager. A path without a version means the latest. */
export async function accessSecret(
  logins: GoogleLogins,
  credential: GoogleCredential | undefined,
  path: string,
): Promise<string> {
  const match = SECRET_PATH.exec(path);
  if (!match) throw new GoogleError('a secret is named as projects/PROJECT/secrets/NAME/versions/VERSION');
  const url = `https://secretmanager.googleapis.com/v1/${path}${match[1] ? '' : '/versions/latest'}:access`;
  const transporter = await logins.transporter();

  const access = async (token: string): Promise<string> => {
    try {
      const headers = { authorization: `Bearer ${token}` };
      const { data } = await transporter.request<SecretVersion>({ url, headers });
      return Buffer.from(data.payload.data ?? '', 'base64').toString();
    } catch (error) {
      throw toGoogleError(error, `read the secret ${path}`);
    }
  };
  const isRefusal = (error: unknown): boolean => error instanceof GoogleError && error.details.status === 401;
  return logins.withToken(identityOf(credential), scopesOf(credential), access, isRefusal);
}
