import { allowedVariables, DEFAULT_RUN_LIMITS, type RunLimits } from '@noetl/dsl';
import type { ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { InputError } from './input-files';

export function localToolHost(env: NodeJS.ProcessEnv, workingDirectory: string): ToolHost {
  return { settings: env, childEnvironment: allowedVariables(env, ['*']), workingDirectory };
}

/** What `{{ env }}` may show: the user's own variables, or those of them in `NOETL_ALLOWED_ENV`. */
export function templateEnv(env: NodeJS.ProcessEnv): ValueMap {
  return allowedVariables(
    env,
    (env['NOETL_ALLOWED_ENV'] ?? '*').split(',').map((name) => name.trim()),
  );
}

export function runLimits(env: NodeJS.ProcessEnv): RunLimits {
  const limit = (variable: string, fallback: number): number => {
    const text = env[variable];
    if (!text) return fallback;
    if (!/^[1-9]\d*$/.test(text))
      throw new InputError(`${variable} must be a whole number above 0, not "${text}"`);
    return Number(text);
  };
  return {
    steps: limit('NOETL_MAX_STEPS', DEFAULT_RUN_LIMITS.steps),
    loopItems: limit('NOETL_MAX_LOOP_ITEMS', DEFAULT_RUN_LIMITS.loopItems),
    subPlaybookDepth: limit('NOETL_MAX_PLAYBOOK_DEPTH', DEFAULT_RUN_LIMITS.subPlaybookDepth),
  };
}
