import { serialize } from 'cookie';
export const SESSION_COOKIE = 'session_token';
/** Ties a login to the browser that began it. */
export const BINDING_COOKIE = 'login_binding';
export const CALLBACK_PATH = '/api/auth/callback';
const LOGIN_SECONDS = 600;
/** Without a login, it removes the cookie. */
export function sessionCookie(site, login) {
  const expires = new Date(login?.principal.expires_at ?? 0);
  return cookie(site, SESSION_COOKIE, login?.session_token, { path: '/', expires });
}
/** Without a binding, it removes the cookie. */
export function bindingCookie(site, binding) {
  return cookie(site, BINDING_COOKIE, binding, { path: CALLBACK_PATH, maxAge: binding ? LOGIN_SECONDS : 0 });
}
/** Lax, as a strict cookie would be missing when the provider sends the browser back. */
function cookie(site, name, value, options) {
  return serialize(name, value ?? '', { httpOnly: true, sameSite: 'lax', secure: site.isSecure, ...options });
}
