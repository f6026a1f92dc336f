/** A body that comes with headers, or with a status other than 200. */
export class Reply {
  body;
  options;
  constructor(body, options = {}) {
    this.body = body;
    this.options = options;
  }
}
/** A body that is not JSON. */
export class Content {
  mediaType;
  data;
  constructor(mediaType, data) {
    this.mediaType = mediaType;
    this.data = data;
  }
}
/** Server-sent events. They are pulled as fast as the client reads, until the signal says to stop. */
export class EventStream {
  open;
  describeError;
  constructor(
    open,
    /** Gives the data of the `error` event that ends a stream which cannot go on. */
    describeError = (detail) => ({ detail }),
  ) {
    this.open = open;
    this.describeError = describeError;
  }
}
/** Holds a handler to the schemas beside it. */
export function route(definition) {
  return definition;
}
export function pathsOf({ path, aliases = [] }) {
  return [path, ...aliases];
}
