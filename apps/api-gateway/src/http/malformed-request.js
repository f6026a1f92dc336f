export class MalformedRequest extends Error {
  faults;
  name = 'MalformedRequest';
  constructor(faults) {
    super('the request is malformed');
    this.faults = faults;
  }
}
