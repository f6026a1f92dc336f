import { OWNER, ServiceError, VARIABLE_TYPES } from '@noetl/messaging';
import { z } from 'zod';
import { demandOnExecution, onExecution } from '../access/access';
import { isSystemPlaybook } from '../access/system-playbooks';
import { forbidden } from '../access/visitor';
import { executionParams, mapping, name } from './fields';
import { route } from './route';
import * as view from './views';
const variableParams = executionParams.extend({ name });
const named = z.object({ execution_id: view.id, var_name: z.string() });
export const variables = {
  name: 'Variables',
  routes: [
    route({
      method: 'GET',
      path: '/api/vars/{id}',
      summary: "List an execution's variables",
      access: onExecution('view'),
      params: executionParams,
      response: z.object({
        execution_id: view.id,
        variables: z.record(z.string(), view.variable),
        count: z.int(),
      }),
      async handle({ params: { id: execution_id } }, { owners }) {
        const variables = await owners.call(OWNER.variables, { execution_id });
        return { execution_id, variables, count: Object.keys(variables).length };
      },
    }),
    route({
      method: 'POST',
      path: '/api/vars/{id}',
      summary: 'Set variables',
      access: {
        who: 'user',
        needs: 'playbook:execute',
        async check({ visitor, params: { id } }, cluster) {
          await demandOnExecution(visitor, 'execute', id, cluster);
          if (isSystemPlaybook(await cluster.paths.ofExecution(id))) {
            throw forbidden('the variables of a system playbook cannot be set');
          }
        },
      },
      params: executionParams,
      body: z.object({
        variables: mapping
          .refine(
            (values) => Object.keys(values).every((key) => name.safeParse(key).success),
            `each name must have 1 to ${name.maxLength} characters, and no NUL`,
          )
          .meta({ type: 'object' }),
        var_type: z.enum(VARIABLE_TYPES).default('user_defined'),
        source_step: name.optional(),
      }),
      response: z.object({
        execution_id: view.id,
        variables_set: z.int(),
        var_names: view.listOf(z.string()),
      }),
      async handle({ params: { id: execution_id }, body: { variables, var_type, source_step } }, { owners }) {
        const names = Object.keys(variables);
        if (names.length === 0) throw new ServiceError('invalid', 'variables must hold at least one name');
        await owners.call(OWNER.setVariables, { execution_id, variables, type: var_type, source_step });
        return { execution_id, variables_set: names.length, var_names: names };
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/vars/{id}',
      summary: "Delete all of an execution's variables",
      access: onExecution('execute'),
      params: executionParams,
      response: z.object({ execution_id: view.id, deleted_count: z.int() }),
      handle: async ({ params: { id: execution_id } }, { owners }) => ({
        execution_id,
        deleted_count: await owners.call(OWNER.deleteVariables, { execution_id }),
      }),
    }),
    route({
      method: 'GET',
      path: '/api/vars/{id}/{name}',
      summary: 'Get a variable',
      access: onExecution('view'),
      params: variableParams,
      response: named.extend(view.variable.shape),
      async handle({ params: { id: execution_id, name } }, { owners }) {
        const [variable] = Object.values(await owners.call(OWNER.variables, { execution_id, name }));
        if (!variable)
          throw new ServiceError('not_found', `execution ${execution_id} has no variable ${name}`);
        return { execution_id, var_name: name, ...variable };
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/vars/{id}/{name}',
      summary: 'Delete a variable',
      access: onExecution('execute'),
      params: variableParams,
      response: named.extend({ deleted: z.boolean() }),
      async handle({ params: { id: execution_id, name } }, { owners }) {
        const count = await owners.call(OWNER.deleteVariables, { execution_id, name });
        return { execution_id, var_name: name, deleted: count > 0 };
      },
    }),
  ],
};
