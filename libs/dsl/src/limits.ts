const MIB = 1024 * 1024;

/** Bounds on what a file may ask of the process that reads it. */
export const DOCUMENT_LIMITS = {
  yamlBytes: 8 * MIB,
  jsonBytes: 256 * MIB,
  nesting: 100,
  aliasExpansionBytes: 32 * MIB,
} as const;

export interface RunLimits {
  /** Steps entered in one run, and tasks run in one step. Loop items do not count. */
  readonly steps: number;
  readonly loopItems: number;
  readonly subPlaybookDepth: number;
}

export const DEFAULT_RUN_LIMITS: RunLimits = { steps: 100_000, loopItems: 10_000_000, subPlaybookDepth: 32 };

export function inMebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`;
}
