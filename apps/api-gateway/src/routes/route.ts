import type { z } from 'zod';
import type { Cluster } from '../cluster';

/** A JSON body that comes with headers. */
export class WithHeaders<Body> {
  constructor(
    readonly body: Body,
    readonly headers: Readonly<Record<string, string>>,
  ) {}
}

/** A body that is not JSON. */
export class Content {
  constructor(
    readonly mediaType: string,
    readonly data: string | Buffer,
  ) {}
}

export interface ServerEvent {
  readonly id?: number;
  readonly event: string;
  readonly data: unknown;
}

/** Server-sent events. They are pulled as fast as the client reads, until the signal says to stop. */
export class EventStream {
  constructor(readonly open: (signal: AbortSignal) => AsyncIterable<ServerEvent>) {}
}

type Part = z.ZodObject;

export interface Input<Params = Part, Query = Part, Headers = Part, Body = Part> {
  /** Where the route was reached, for links back to it. */
  readonly path: string;
  readonly params: z.output<Params>;
  readonly query: z.output<Query>;
  readonly headers: z.output<Headers>;
  readonly body: z.output<Body>;
}

type Answer<Response> = Response extends z.ZodType
  ? z.output<Response> | WithHeaders<z.output<Response>>
  : Content | EventStream;

/** Routing, validation and the OpenAPI document all come from this. It knows nothing of a listener. */
export interface Route<
  Params = Part,
  Query = Part,
  Headers = Part,
  Body = Part,
  Response = z.ZodType | string,
> {
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** `{name}` stands for one segment, and a final `{name*}` for all the rest. */
  readonly path: string;
  readonly aliases?: readonly string[];
  readonly summary: string;
  readonly description?: string;
  readonly params?: Params;
  readonly query?: Query;
  /** By their names in lower case. */
  readonly headers?: Headers;
  readonly body?: Body;
  /** The schema of a JSON answer, or the media type of any other. */
  readonly response: Response;
  /** A health check, which anyone may ask for. */
  readonly isProbe?: boolean;
  /** Its body is never logged, whatever the settings. */
  readonly holdsSecrets?: boolean;
  handle(
    input: Input<Params, Query, Headers, Body>,
    cluster: Cluster,
  ): NoInfer<Answer<Response> | Promise<Answer<Response>>>;
}

export interface Feature {
  readonly name: string;
  readonly routes: readonly Route[];
}

/** Holds a handler to the schemas beside it. */
export function route<
  Params extends Part,
  Query extends Part,
  Headers extends Part,
  Body extends Part,
  Response extends z.ZodType | string,
>(definition: Route<Params, Query, Headers, Body, Response>): Route {
  return definition;
}

export function pathsOf({ path, aliases = [] }: Route): string[] {
  return [path, ...aliases];
}
