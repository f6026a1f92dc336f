/** A fault in a template, at an offset into its source. */
export class TemplateError extends Error {
  override readonly name: string = 'TemplateError';

  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export class TemplateSyntaxError extends TemplateError {
  override readonly name = 'TemplateSyntaxError';
}

/** Thrown by code that works on values and knows no offset; `locate` gives it one. */
export class Fault extends Error {}

/** What to rethrow for an error caught at `offset`. The host's own errors pass unchanged. */
export function locate(error: unknown, offset: number, subject?: string): unknown {
  if (!(error instanceof Fault)) return error;
  return new TemplateError(subject === undefined ? error.message : `${subject}: ${error.message}`, offset);
}
