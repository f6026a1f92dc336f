import { callerOf } from './principal';

it("keeps of a principal only the user's id and rights", () => {
  const caller = { user_id: 7, roles: ['developer'], rules: [] };
  const person = { email: 'ada@example.com', display_name: 'Ada' };
  const session = { session_id: 1, token_name: null, permissions: [], expires_at: '2030-01-01T00:00:00Z' };
  expect(callerOf({ ...caller, ...person, ...session })).toEqual(caller);
});
