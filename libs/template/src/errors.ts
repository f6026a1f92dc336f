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
