import { isMap, stringifyJson, type Value, type ValueMap } from '@noetl/template';
import { buildSchema, GraphQLError } from 'graphql';
import type { Relay, Relayed } from '../http/relay';
import { PROXY_PREFIX } from '../routes/proxy';
import { VERSION } from '../version';

export const SCHEMA = buildSchema(`
  scalar JSON

  type Query {
    health: String!
    version: String!
  }

  type Mutation {
    "Starts a playbook. With the clientId of an event stream, its result is sent there."
    executePlaybook(name: String!, variables: JSON, clientId: String): Execution!
    "Calls a route of the server API, with your own rights."
    proxyRequest(input: ProxyRequestInput!): ProxyResponse!
  }

  type Execution {
    id: ID!
    executionId: String!
    requestId: String
    name: String!
    status: String!
    textOutput: String
  }

  input ProxyRequestInput {
    method: String
    "Such as /api/executions?limit=10"
    endpoint: String!
    body: JSON
  }

  type ProxyResponse {
    success: Boolean!
    data: JSON
    error: String
  }
`);

const METHODS = ['GET', 'POST', 'DELETE'] as const;

interface Start {
  readonly name: string;
  readonly variables?: Value;
  readonly clientId?: string | null;
}

interface ProxyRequest {
  readonly method?: string | null;
  readonly endpoint: string;
  readonly body?: Value;
}

/** The mutations reach the cluster only through the relay, so they have no access rules of their own. */
export const RESOLVERS = {
  health: 'ok',
  version: VERSION,

  async executePlaybook({ name, variables, clientId }: Start, relay: Relay): Promise<object> {
    const answer = await relay('POST', `${PROXY_PREFIX}execute`, {
      path: name,
      payload: variables,
      client_id: clientId,
    });
    if (answer.status !== 200)
      throw new GraphQLError(reasonOf(answer), { extensions: { status: answer.status } });
    const { execution_id, request_id, status } = answer.body as ValueMap;
    return { id: execution_id, executionId: execution_id, requestId: request_id, name, status };
  },

  async proxyRequest({ input }: { input: ProxyRequest }, relay: Relay): Promise<object> {
    const method = METHODS.find((known) => known === (input.method ?? 'GET').toUpperCase());
    if (!method) return { success: false, error: `the method must be one of ${METHODS.join(', ')}` };
    const url = proxiedUrl(input.endpoint);
    if (!url) return { success: false, error: 'the endpoint must be a path of the server API' };
    const answer = await relay(method, url, input.body ?? undefined);
    return answer.status < 300
      ? { success: true, data: answer.body }
      : { success: false, error: reasonOf(answer) };
  },
};

/** Undefined if `..` leads out of the server API. */
function proxiedUrl(endpoint: string): string | undefined {
  const rest = endpoint.replace(/^\/?(?:noetl\/)?(?:api\/)?/, '');
  const { pathname, search } = new URL(PROXY_PREFIX + rest, 'http://localhost');
  return pathname.startsWith(PROXY_PREFIX) ? pathname + search : undefined;
}

function reasonOf({ status, body }: Relayed): string {
  const detail = isMap(body) ? body['detail'] : body;
  return `${status}: ${typeof detail === 'string' ? detail : stringifyJson(detail)}`;
}
