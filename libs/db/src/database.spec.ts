import { isOutage } from '.';

const failure = (message: string, code?: string): Error => Object.assign(new Error(message), { code });

test.each([
  ['connect ECONNREFUSED 127.0.0.1:5432', 'ECONNREFUSED'],
  ['the database system is starting up', '57P03'],
  ['Connection terminated unexpectedly', undefined],
  ['timeout exceeded when trying to connect', undefined],
  ['Client has encountered a connection error and is not queryable', undefined],
])('"%s" is an outage', (message, code) => {
  expect(isOutage(failure(message, code))).toBe(true);
});

test.each([
  ['duplicate key value violates unique constraint', '23505'],
  ['password authentication failed', '28P01'],
  ['the argument is of the wrong type', 'ERR_INVALID_ARG_TYPE'],
  ['the playbook is not valid: "timeout" must be a number', undefined],
])('"%s" is not an outage', (message, code) => {
  expect(isOutage(failure(message, code))).toBe(false);
});
