/**
 * The forms in which a secret may come back from a request, a statement or a command. A seal
 * holds an index into this list, so new forms go at its end.
 */
export function encodingsOf(secret: string): string[] {
  const urlEncoded = encodeURIComponent(Buffer.from(secret).toString());
  const base64 = [
    Buffer.from(secret).toString('base64'),
    ...[0, 1, 2].map((shift) => embeddedBase64(secret, shift)),
  ];
  const strictlyEncoded = urlEncoded.replace(
    /[!'()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return [
    secret,
    secret.trim(),
    urlEncoded,
    strictlyEncoded,
    strictlyEncoded.replaceAll('%2F', '/'),
    strictlyEncoded.replaceAll('%20', '+'),
    new URLSearchParams({ s: secret }).toString().slice(2),
    encodeURI(Buffer.from(secret).toString()),
    ...base64,
    ...base64.map((text) => text.replaceAll('+', '-').replaceAll('/', '_')),
    JSON.stringify(secret).slice(1, -1),
    secret.replaceAll("'", "''"),
    secret.replaceAll("'", `'\\''`),
    secret.replace(/["$`\\]/g, '\\$&'),
    ...telltaleParts(secret).filter((part) => part.length >= 8),
  ];
}

/** What stays the same in the base64 of any text that holds the secret at this offset modulo three. */
function embeddedBase64(secret: string, shift: number): string {
  const bytes = Buffer.concat([Buffer.alloc(shift), Buffer.from(secret)]);
  return bytes.toString('base64').slice(Math.ceil((shift * 4) / 3), Math.floor((bytes.length * 4) / 3));
}

/** Output is passed on line by line, and a message shows a URL without its login or its query. */
function telltaleParts(secret: string): string[] {
  if (!URL.canParse(secret))
    return secret.includes('\n') ? secret.split('\n').map((line) => line.trim()) : [];
  const { href, origin, pathname, search, searchParams, password } = new URL(secret);
  const parts = [href, password, search.slice(1), ...searchParams.values()];
  return href.startsWith('http') ? [...parts, origin + pathname, pathname] : parts;
}
