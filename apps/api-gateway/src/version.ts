/** Of the GraphQL schema and the event stream, as they report it. */
export const VERSION = '1.0.0';
