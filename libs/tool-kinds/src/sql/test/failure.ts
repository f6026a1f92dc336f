import { ToolError } from '@noetl/runner';

/** The error that a call is expected to fail with. */
export async function failure(call: Promise<unknown>): Promise<ToolError> {
  const outcome = await call.catch((error: unknown) => error);
  expect(outcome).toBeInstanceOf(ToolError);
  return outcome as ToolError;
}
