import { startSnowflake, type SnowflakeStandIn } from '@noetl/testing';

/** A stand-in for the tests of one file, which forgets its statements between them. */
export function useSnowflake(): () => SnowflakeStandIn {
  let snowflake: SnowflakeStandIn;
  beforeAll(async () => {
    snowflake = await startSnowflake();
  });
  beforeEach(() => {
    snowflake.statements.answer = () => ({});
    snowflake.statements.executed.length = 0;
    snowflake.statements.cancelled.length = 0;
  });
  afterAll(() => snowflake.stop());
  return () => snowflake;
}
