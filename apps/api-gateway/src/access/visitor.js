import { callerOf, isAdmin, mayAccess } from '@noetl/access';
import { ServiceError } from '@noetl/messaging';
export class SessionRequired extends ServiceError {
  constructor(message) {
    super('unauthenticated', message);
  }
}
export function forbidden(message) {
  return new ServiceError('forbidden', message);
}
/** Whoever is behind one request, and what they may do. */
export class Visitor {
  arrival;
  principal;
  /** What the request turned out to be about, for the audit log. */
  resource;
  constructor(arrival) {
    this.arrival = arrival;
  }
  get user() {
    if (this.principal) return this.principal;
    throw new SessionRequired('this needs a session on the public listener');
  }
  /** For the orchestrator, which trusts a request that has none. */
  get caller() {
    return this.arrival.isInside ? undefined : callerOf(this.user);
  }
  /** For the auth service, which checks the token itself. */
  get session() {
    const { token = '', client } = this.arrival;
    return { token, client };
  }
  get isAdmin() {
    return this.arrival.isInside || isAdmin(this.user);
  }
  holds(permission) {
    return this.arrival.isInside || this.user.permissions.includes(permission);
  }
  may(action, path) {
    return this.arrival.isInside || mayAccess(this.user, action, path);
  }
}
