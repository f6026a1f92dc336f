import {
  execute,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  parse,
  validate,
  type DocumentNode,
  type ExecutionResult,
  type SelectionSetNode,
} from 'graphql';
import type { Relay } from '../http/relay';
import { RESOLVERS, SCHEMA } from './schema';

const MAX_TOKENS = 2000;
/** Enough for the introspection query that tools send. */
const MAX_SELECTIONS = 1000;
const MAX_MUTATIONS = 10;

export interface Query {
  readonly query: string;
  readonly variables?: Readonly<Record<string, unknown>>;
  readonly operationName?: string;
}

export async function runQuery(
  { query, variables, operationName }: Query,
  relay: Relay,
): Promise<ExecutionResult> {
  let document;
  try {
    document = parse(query, { maxTokens: MAX_TOKENS });
    boundSelections(document);
  } catch (error) {
    if (error instanceof GraphQLError) return { errors: [error] };
    throw error;
  }
  const errors = validate(SCHEMA, document);
  if (errors.length > 0) return { errors };
  return execute({
    schema: SCHEMA,
    document,
    rootValue: RESOLVERS,
    contextValue: bounded(relay),
    variableValues: variables,
    operationName,
  });
}

/** Counts a fragment each time it is used, as a short query can multiply its work that way. */
function boundSelections({ definitions }: DocumentNode): void {
  const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  let count = 0;
  const walk = (set: SelectionSetNode | undefined): void => {
    for (const selection of set?.selections ?? []) {
      count += 1;
      if (count > MAX_SELECTIONS)
        throw new GraphQLError(`the query selects more than ${MAX_SELECTIONS} fields`);
      if (selection.kind !== Kind.FRAGMENT_SPREAD) walk(selection.selectionSet);
      else
        for (const { name, selectionSet } of fragments)
          if (name.value === selection.name.value) walk(selectionSet);
    }
  };
  for (const definition of definitions)
    if (isExecutableDefinitionNode(definition)) walk(definition.selectionSet);
}

function bounded(relay: Relay): Relay {
  let count = 0;
  return (...request) => {
    count += 1;
    if (count > MAX_MUTATIONS) throw new GraphQLError(`only the first ${MAX_MUTATIONS} mutations have run`);
    return relay(...request);
  };
}
