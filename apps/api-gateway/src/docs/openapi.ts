import { z } from 'zod';
import { pathsOf, type Feature, type Route } from '../routes/route';
import { diagnostic } from '../routes/views';

type Schema = z.core.JSONSchema.BaseSchema;

const refusal = z.object({ detail: z.string(), diagnostics: z.array(diagnostic).optional() });
const malformed = z.object({
  detail: z.array(
    z.object({ loc: z.array(z.union([z.string(), z.int()])), msg: z.string(), type: z.string() }),
  ),
});

export function openApiDocument(features: readonly Feature[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { name, routes } of features) {
    for (const route of routes) {
      for (const path of pathsOf(route)) {
        const operations = (paths[path.replace('*}', '}')] ??= {});
        operations[route.method.toLowerCase()] = { tags: [name], ...operation(route, path) };
      }
    }
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'NoETL API',
      version: '1',
      description: 'Register playbooks, run them, and follow what they do. Success is always a 200.',
    },
    tags: features.map(({ name }) => ({ name })),
    paths,
    security: [{}, { token: [] }],
    components: {
      securitySchemes: {
        token: {
          type: 'http',
          scheme: 'bearer',
          description:
            'On the public listener a session or API token; on the open one `NOETL_SERVICE_TOKEN`, if it is set',
        },
      },
      responses: {
        Malformed: { description: 'The request does not fit its schema', content: json(malformed, 'output') },
        Refused: { description: 'The request was refused, or failed', content: json(refusal, 'output') },
      },
    },
  };
}

function operation(route: Route, path: string): object {
  const { method, summary, description, params, query, headers, body, response, isProbe } = route;
  const takesInput = (params ?? query ?? headers ?? body) !== undefined;
  return {
    operationId: `${method.toLowerCase()}${path.replace(/\W+/g, '_').replace(/_$/, '')}`,
    summary,
    description,
    security: isProbe ? [] : undefined,
    parameters: [
      ...parameters('path', params),
      ...parameters('query', query),
      ...parameters('header', headers),
    ],
    requestBody: body && { required: !body.safeParse({}).success, content: json(body, 'input') },
    responses: {
      200: {
        description: 'Success',
        content: typeof response === 'string' ? { [response]: {} } : json(response, 'output'),
      },
      422: takesInput ? { $ref: '#/components/responses/Malformed' } : undefined,
      default: { $ref: '#/components/responses/Refused' },
    },
  };
}

function parameters(place: 'path' | 'query' | 'header', fields: z.ZodObject | undefined): object[] {
  if (!fields) return [];
  const { properties = {}, required = [] } = jsonSchema(fields, 'input');
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...schema } = property as Schema;
    return { name, in: place, required: required.includes(name), description, schema };
  });
}

function json(schema: z.ZodType, io: 'input' | 'output'): object {
  return { 'application/json': { schema: jsonSchema(schema, io) } };
}

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): Schema {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema: part }) {
      // Zod leaves out the default and the examples of a schema that converts its input.
      part.examples = (z.globalRegistry.get(zodSchema)?.examples as Schema['examples']) ?? part.examples;
      if (zodSchema instanceof z.ZodDefault) part.default = zodSchema.def.defaultValue;
      // Answers may gain fields. The rest only repeats what a format or a type says, at great length.
      if (part.additionalProperties === false) delete part.additionalProperties;
      if (part.format) delete part.pattern;
      if (part.minimum === Number.MIN_SAFE_INTEGER) delete part.minimum;
      if (part.maximum === Number.MAX_SAFE_INTEGER) delete part.maximum;
    },
  });
  return rest;
}
