import { invalidInput } from '../http/invalid-input';

export interface ServerUrl {
  readonly url: URL;
  readonly user?: string;
  readonly password?: string;
}

/** Without a scheme, it has the first. The error does not repeat the text, which may hold a password. */
export function parseServerUrl(text: string, schemes: readonly [string, ...string[]]): ServerUrl {
  try {
    const url = new URL(text.includes('://') ? text : `${schemes[0]}://${text}`);
    const [user, password] = [url.username, url.password].map(
      (part) => decodeURIComponent(part) || undefined,
    );
    if (url.hostname !== '' && schemes.includes(url.protocol.slice(0, -1))) return { url, user, password };
  } catch {
    // Reported below, like any other URL that is of no use.
  }
  const forms = schemes.map((scheme) => `${scheme}://host:port`).join(' or ');
  throw invalidInput(`The credential's URL must be like ${forms}, with any password percent-encoded`);
}
