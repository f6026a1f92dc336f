import type { Outcome } from '@noetl/dsl';

const MAX_CHARACTERS = 16_384;

/** A failure is copied into several events and into lists of runs. Mask it first: half a secret would escape. */
export function withBriefFailure(outcome: Outcome): Outcome {
  if (outcome.status !== 'finished' || !outcome.result.error) return outcome;
  const { error } = outcome.result;
  const brief = {
    ...error,
    message: cut(error.message),
    ...(error.traceback && { traceback: cut(error.traceback) }),
  };
  return { ...outcome, result: { ...outcome.result, error: brief } };
}

function cut(text: string): string {
  return text.length > MAX_CHARACTERS
    ? `${text.slice(0, MAX_CHARACTERS)}… (${text.length} characters)`
    : text;
}
