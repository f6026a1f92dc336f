/** Does what a browser and its user would, and gives the address that the provider sends them back to. */
export async function signIn(authorizationUrl: string, user: string): Promise<URL> {
  const cookies = new Map<string, string>();
  const { origin } = new URL(authorizationUrl);
  let address = new URL(authorizationUrl);
  while (address.origin === origin) {
    const isLoginPage = address.pathname.startsWith('/interaction/');
    const response = await fetch(address, {
      redirect: 'manual',
      headers: { cookie: [...cookies.values()].join('; ') },
      ...(isLoginPage && { method: 'POST', body: new URLSearchParams({ login: user }) }),
    });
    for (const cookie of response.headers.getSetCookie()) {
      cookies.set(cookie.replace(/=.*/, ''), cookie.replace(/;.*/, ''));
    }
    const [location, body] = [response.headers.get('location'), await response.text()];
    if (!location) throw new Error(`The provider answered ${response.status}: ${body}`);
    address = new URL(location, address);
  }
  return address;
}
