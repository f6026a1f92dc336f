import fc from 'fast-check';
import { isLike, mayAccess, SYSTEM_PATH, type Action, type PathRule } from './rules';

const NOTHING: PathRule = {
  playbook_path: null,
  allow_pattern: null,
  deny_pattern: null,
  can_execute: false,
  can_view: false,
  can_modify: false,
};
const ACTIONS: Action[] = ['execute', 'view', 'modify'];
const SEEDED = { seed: 1, numRuns: 2000 };

const mayExecute = (path: string, ...rules: Partial<PathRule>[]): boolean =>
  mayAccess(
    { roles: [], rules: rules.map((rule) => ({ ...NOTHING, can_execute: true, ...rule })) },
    'execute',
    path,
  );

const texts = fc.string({ unit: fc.constantFrom(...'aab/%_\\\n😀'), maxLength: 5 });

describe('isLike', () => {
  it.each([
    ['a/b/c', 'a/%', true],
    ['a/', 'a/%', true],
    ['A/b', 'a/%', false],
    ['😀', '_', true],
    ['', '_', false],
    ['ab', 'a*', false],
    ['ab', 'a\\_', false],
    ['a_', 'a\\_', true],
    ['a\\', 'a\\', true],
    ['', null, false],
  ])('holds %j against %j', (text, pattern, expected) => {
    expect(isLike(text, pattern)).toBe(expected);
  });

  it('agrees with a regular expression', () => {
    const parts = fc.constantFrom(
      ['%', '.*'],
      ['_', '.'],
      ['a', 'a'],
      ['/', '/'],
      ['\\%', '%'],
      ['\\_', '_'],
      ['\\\\', '\\\\'],
    );
    fc.assert(
      fc.property(texts, fc.array(parts, { maxLength: 5 }), (text, pattern) => {
        const expression = new RegExp(`^${pattern.map(([, source]) => source).join('')}$`, 'su');
        expect(isLike(text, pattern.map(([like]) => like).join(''))).toBe(expression.test(text));
      }),
      SEEDED,
    );
  });

  it('copes with a pattern that makes backtracking explode', () => {
    expect(isLike('a'.repeat(500), `${'%a'.repeat(50)}b`)).toBe(false);
  });
});

describe('mayAccess', () => {
  it('takes an exact path as text, not as a pattern', () => {
    expect(mayExecute("o'neil/%", { playbook_path: "o'neil/%" })).toBe(true);
    expect(mayExecute("o'neil/a", { playbook_path: "o'neil/%" })).toBe(false);
  });

  it('lets a deny pattern narrow only its own rule', () => {
    const narrowed = { allow_pattern: '%', deny_pattern: 'hr/%' };
    expect(mayExecute('sales/a', narrowed)).toBe(true);
    expect(mayExecute('hr/a', narrowed)).toBe(false);
    expect(mayExecute('hr/a', { playbook_path: 'hr/a', deny_pattern: 'hr/%' })).toBe(false);
    expect(mayExecute('hr/a', narrowed, { playbook_path: 'hr/a' })).toBe(true);
  });

  it.each(ACTIONS)('grants %s by its own flag alone', (granted) => {
    const rights = { roles: [], rules: [{ ...NOTHING, allow_pattern: '%', [`can_${granted}`]: true }] };
    expect(ACTIONS.filter((action) => mayAccess(rights, action, 'a'))).toEqual([granted]);
  });

  it('gives even an admin nothing without a rule', () => {
    expect(mayAccess({ roles: ['admin'], rules: [] }, 'view', 'a')).toBe(false);
  });

  it('keeps the system playbooks for admins, whatever the rules', () => {
    fc.assert(
      fc.property(
        texts,
        fc.subarray(['admin', 'Admin', 'developer']),
        fc.constantFrom(...ACTIONS),
        (name, roles, action) => {
          const path = SYSTEM_PATH + name;
          const rules = [{ ...NOTHING, playbook_path: path, allow_pattern: '%', [`can_${action}`]: true }];
          expect(mayAccess({ roles, rules }, action, path)).toBe(roles.includes('admin'));
        },
      ),
      SEEDED,
    );
  });

  it('grants through several rules just what one of them grants', () => {
    const pattern = fc.oneof(fc.constant('%'), fc.constant(null), texts);
    const rule = fc.record({ allow_pattern: pattern, deny_pattern: pattern, can_execute: fc.boolean() });
    fc.assert(
      fc.property(texts, fc.array(rule, { maxLength: 4 }), (path, rules) => {
        expect(mayExecute(path, ...rules)).toBe(rules.some((each) => mayExecute(path, each)));
      }),
      SEEDED,
    );
  });
});
