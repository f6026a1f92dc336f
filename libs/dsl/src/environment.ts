/**
 * The variables that match a name or a prefix such as `APP_*`. A secret is never among them: it
 * reaches a task only by name, so that its value can be masked.
 */
export function allowedVariables(
  env: NodeJS.ProcessEnv,
  patterns: readonly string[],
): Record<string, string> {
  const isAllowed = (name: string): boolean =>
    !name.startsWith('NOETL_SECRET_') &&
    patterns.some((pattern) =>
      pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern,
    );
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value !== undefined && isAllowed(name) ? [[name, value]] : [],
    ),
  );
}
