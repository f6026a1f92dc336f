const DEFAULT_DRAIN_SECONDS = 25;
/** A service ends itself a few seconds after its drain's limit. */
const AFTER_DRAIN_SECONDS = 5;

/** How long a service with this environment may take to stop. */
export function stopGraceMs(env: NodeJS.ProcessEnv): number {
  return ((Number(env['NOETL_DRAIN_SECONDS']) || DEFAULT_DRAIN_SECONDS) + AFTER_DRAIN_SECONDS) * 1000;
}
