/** How Jest's global set-up tells the test files where their server is. */
export const POSTGRES_URL_VARIABLE = 'NOETL_TEST_POSTGRES_URL';

export function sharedServerUrl(): string {
  const url = process.env[POSTGRES_URL_VARIABLE];
  if (url) return url;
  throw new Error("No test Postgres is running: name the file *.int.spec.ts, or pass a server's URL");
}
