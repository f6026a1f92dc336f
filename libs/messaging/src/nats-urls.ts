export interface NatsServers {
  readonly servers: string[];
  readonly user?: string;
  readonly password?: string;
  readonly usesTls: boolean;
}

/** Reads URLs with commas between them, the first of which gives the login. Undefined if one is malformed. */
export function parseNatsUrls(text: string): NatsServers | undefined {
  try {
    const urls = text.split(',').map((url) => new URL(url.includes('://') ? url : `nats://${url.trim()}`));
    const { username, password, protocol } = urls[0] as URL;
    return {
      servers: urls.map(({ host }) => host),
      user: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      usesTls: protocol === 'tls:',
    };
  } catch {
    return undefined;
  }
}
