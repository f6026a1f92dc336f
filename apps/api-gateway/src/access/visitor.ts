import {
  callerOf,
  isAdmin,
  mayAccess,
  type Action,
  type Caller,
  type Permission,
  type Principal,
} from '@noetl/access';
import { ServiceError } from '@noetl/messaging';

/** What the gateway saw of the other end. */
export interface Client {
  readonly ip: string;
  readonly user_agent?: string;
}

export interface Arrival {
  readonly client: Client;
  /** It came through the open listener, and may do anything. */
  readonly isInside: boolean;
  /** It came from this machine, and not through a proxy. */
  readonly isLocal: boolean;
  /** The origin under which this visitor knows the public listener. */
  readonly origin: string;
  /** As it was sent: only `principal` says that it is valid. */
  readonly token?: string;
}

export class SessionRequired extends ServiceError {
  constructor(message: string) {
    super('unauthenticated', message);
  }
}

export function forbidden(message: string): ServiceError {
  return new ServiceError('forbidden', message);
}

/** Whoever is behind one request, and what they may do. */
export class Visitor {
  principal?: Principal;
  /** What the request turned out to be about, for the audit log. */
  resource?: { readonly type: string; readonly id: string };

  constructor(readonly arrival: Arrival) {}

  get user(): Principal {
    if (this.principal) return this.principal;
    throw new SessionRequired('this needs a session on the public listener');
  }

  /** For the orchestrator, which trusts a request that has none. */
  get caller(): Caller | undefined {
    return this.arrival.isInside ? undefined : callerOf(this.user);
  }

  /** For the auth service, which checks the token itself. */
  get session(): { token: string; client: Client } {
    const { token = '', client } = this.arrival;
    return { token, client };
  }

  get isAdmin(): boolean {
    return this.arrival.isInside || isAdmin(this.user);
  }

  holds(permission: Permission): boolean {
    return this.arrival.isInside || this.user.permissions.includes(permission);
  }

  may(action: Action, path: string): boolean {
    return this.arrival.isInside || mayAccess(this.user, action, path);
  }
}
