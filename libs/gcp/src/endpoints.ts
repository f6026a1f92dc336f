export type Settings = Readonly<Record<string, string | undefined>>;

/** The one origin that answers in place of all of Google's APIs, such as a gateway or an emulator. */
export function apiOverride(settings: Settings): string | undefined {
  const url = settings['NOETL_GOOGLE_API_URL'];
  return url ? new URL(url).origin : undefined;
}

/** Whether an address may be sent a token that its task did not ask for. */
export function isGoogleApi(address: string, settings: Settings): boolean {
  if (!URL.canParse(address)) return false;
  const { origin, protocol, hostname } = new URL(address);
  return origin === apiOverride(settings) || (protocol === 'https:' && hostname.endsWith('.googleapis.com'));
}

/** Where a request for this address is to be sent. */
export function routed(address: string | URL, settings: Settings): string {
  const { href, pathname, search } = new URL(address);
  const override = apiOverride(settings);
  return override && isGoogleApi(href, settings) ? override + pathname + search : href;
}
