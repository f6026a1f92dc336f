import { namesLoopback } from './http/loopback';
/** The gateway's own addresses, and the other sites that it trusts. */
export class Site {
  settings;
  /** Each is set once its listener has a port. */
  listeners = { open: '', public: '' };
  constructor(settings) {
    this.settings = settings;
  }
  get origin() {
    return this.settings.GATEWAY_PUBLIC_URL ?? this.listeners.public;
  }
  get isSecure() {
    return this.origin.startsWith('https:');
  }
  /** Where a playbook can post its callback. Without a service token, only the open listener takes one. */
  get callbackOrigin() {
    return this.settings.NOETL_SERVICE_TOKEN === undefined ? this.listeners.open : this.origin;
  }
  /** Cookies belong to a host name, so a browser that came to `localhost` must be kept there. */
  originFor(host) {
    const isOwn = this.settings.GATEWAY_PUBLIC_URL === undefined && namesLoopback(host);
    return isOwn ? `http://${host}` : this.origin;
  }
  allows(origin) {
    return this.settings.CORS_ALLOWED_ORIGINS.includes(origin);
  }
}
