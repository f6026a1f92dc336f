export interface Fault {
  /** The part of the request, then the way to the field. */
  readonly loc: readonly (string | number)[];
  /** Never holds what was sent, which may be a secret. */
  readonly msg: string;
  readonly type: string;
}

export class MalformedRequest extends Error {
  override readonly name = 'MalformedRequest';

  constructor(readonly faults: readonly Fault[]) {
    super('the request is malformed');
  }
}
