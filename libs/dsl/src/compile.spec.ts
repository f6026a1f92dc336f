import { compiled, faultsOf, HEADER, programOf } from '../test/compile';
import { DIALECTS } from '../test/dialects';
import { convertField } from './convert';

/** The faults of a playbook that begins with these lines. */
const faultsIn = (...lines: string[]): string[] => faultsOf(`${lines.join('\n')}\n${HEADER}`);

/** The faults of a lone step, whose keys stand one to a line from 3:3 on. */
const faultsInStep = (...keys: string[]): string[] =>
  faultsIn('workflow:', '- step: start', ...keys.map((key) => `  ${key}`));

const withRule = (rule: string): string[] => [
  'tool:',
  '- kind: noop',
  '  spec:',
  `    policy: {rules: [${rule}]}`,
];

test.each(Object.entries(DIALECTS))('a playbook in the %s dialect has no faults', (_name, text) => {
  expect(faultsOf(text)).toEqual([]);
});

test('every fault is reported at once, in the order of the file', () => {
  const text = `workflow:
- step: start
  tool: {kind: htp}
  next: fecth
- step: fetch
  tool: {kind: http, url: "{{ a + }}", timeout: soon}
  retyr: 3
${HEADER}`;
  expect(faultsOf(text)).toEqual([
    '3:16 error: unknown tool kind "htp"; did you mean "http"?',
    '4:9 error: there is no step "fecth"; did you mean "fetch"?',
    '5:9 warning: step "fetch" is unreachable: no route from "start" leads to it',
    expect.stringMatching(/^6:35 error: invalid template: /),
    '6:49 error: "timeout" must be a number, not "soon"',
    '7:3 warning: unknown key "retyr" in step "fetch" is ignored; did you mean "retry"?',
  ]);
  expect(compiled(text).program).toBeUndefined();
});

describe('the document', () => {
  const WORKFLOW = 'workflow: [{step: start}]\n';

  test.each([
    ['- a\n', '1:1 error: a playbook is a map, with "metadata" and "workflow"'],
    [HEADER, '1:1 error: the playbook needs "workflow", a list of at least one step'],
    [`workflow: []\n${HEADER}`, '1:11 error: the playbook needs "workflow", a list of at least one step'],
    [
      `worklfow: [{step: a}]\n${HEADER}`,
      '1:1 error: unknown key "worklfow" in the playbook; did you mean "workflow"?',
    ],
    [
      `apiVersion: noetl.io/v2\nmetdata: {name: a}\n${WORKFLOW}`,
      '2:1 error: unknown key "metdata" in the playbook; did you mean "metadata"?',
    ],
    [
      `apiVersion: noetl.io/v2\nmetadata: {nmae: a}\n${WORKFLOW}`,
      '2:12 error: unknown key "nmae" in "metadata"; did you mean "name"?',
    ],
    [
      `apiVersion: noetl.io/v2\nmetadata: {owner: a}\n${WORKFLOW}`,
      '2:11 error: "metadata" needs "name" or "path"',
    ],
    [
      `apiVersion: v3\nname: a\n${WORKFLOW}`,
      '1:13 warning: "apiVersion" should be "noetl.io/v1", "noetl.io/v2" or "noetl.io/v10"',
    ],
    [
      `apiVersion: noetl.io/v2\nkind: Playbok\nname: a\n${WORKFLOW}`,
      '2:7 error: "kind" must be "Playbook", not "Playbok"; did you mean "Playbook"?',
    ],
  ])('%j', (text, fault) => {
    expect(faultsOf(text)).toEqual([fault]);
  });

  test.each([
    ['workload: [a]', '1:11 error: "workload" must be a map'],
    [
      'worklaod: {}',
      '1:1 warning: unknown key "worklaod" in the playbook is ignored; did you mean "workload"?',
    ],
    ['keychain: [{kind: bearer}]', '1:12 error: a keychain entry needs "name"'],
    ['keychain: [{name: k, kind: oauth2}]', '1:12 error: a keychain entry needs "endpoint"'],
    ['keychain: [{name: k, kind: vault}]', '1:12 error: unknown keychain kind "vault"'],
    ['workbook: [{name: a}]', '1:12 error: a workbook entry needs exactly one "tool"'],
    [
      'executor: {spec: {entry_step: strat}}',
      '1:31 error: "entry_step" names the unknown step "strat"; did you mean "start"?',
    ],
    ['executor: {spec: {final_step: last}}', '1:31 warning: "final_step" names the unknown step "last"'],
    [
      'executor: {profile: locl}',
      '1:21 warning: "profile" should be "auto", "local" or "distributed", so "locl" counts as "auto"; did you mean "local"?',
    ],
    [
      'executor: {requires: {tools: [fax]}}',
      `1:31 error: the playbook requires "fax", which is not among this engine's tools`,
    ],
  ])('%s', (line, fault) => {
    expect(faultsIn(line, WORKFLOW)).toEqual([fault]);
  });

  test('a key that starts with x- is free for anchors', () => {
    expect(faultsIn('x-shared: {}', WORKFLOW)).toEqual([]);
  });

  test('a default that is no valid template stays text', () => {
    const text = `workload: {format: "{{ a b"}\n${WORKFLOW}${HEADER}`;
    expect(faultsOf(text)).toEqual([
      expect.stringMatching(/^1:\d+ warning: invalid template: .*; it stays as written$/),
    ]);
    expect(programOf(text).workload.get('format')).toMatchObject({ kind: 'literal', value: '{{ a b' });
  });
});

describe('a step', () => {
  test.each([
    ['- fetch', '2:3 error: a step must be a map'],
    ['- desc: a', '2:3 error: a step needs "step"'],
    ['- setp: a', '2:3 error: unknown key "setp" in a step; did you mean "step"?'],
    ['- step: [a]', '2:9 error: "step" must be text'],
  ])('%s', (line, fault) => {
    expect(faultsIn('workflow:', line)).toEqual([fault]);
  });

  test('a repeated name and a missing tool are errors only under v1', () => {
    const text = `workflow:\n- step: a\n- {step: a, tool: noop}\n${HEADER}`;
    expect(faultsOf(text)).toEqual([
      '3:10 warning: step "a" is already defined on line 2; this one is ignored',
    ]);
    expect(faultsOf(text.replace('v2', 'v1'))).toEqual([
      '2:3 error: step "a" needs "tool"',
      '3:10 error: step "a" is already defined on line 2',
    ]);
  });

  test.each([
    ['tool: {url: a}', '3:9 error: the tool needs a "kind", such as http, postgres, python or shell'],
    ['tool: {knid: http, url: a}', '3:10 error: unknown key "knid" in the tool; did you mean "kind"?'],
    [
      'tool: {kind: [http]}',
      '3:16 error: a tool kind must be a name, such as http, postgres, python or shell',
    ],
    ['tool: fax', '3:9 warning: this task will fail: there is no line'],
    ['tool: {kind: postgres}', '3:9 error: postgres needs "command" or "table"'],
    ['tool: {kind: http, url: }', '3:9 error: http needs "url"'],
    ['tool: {kind: http, uri: a}', '3:22 error: unknown key "uri" in the tool; did you mean "url"?'],
    ['tool: {kind: shell, cwd: a}', '3:9 error: shell needs "cmds"'],
    [
      'tool: {kind: http, url: a, endpoint: b}',
      '3:30 warning: "endpoint" is ignored: the http task already has it under another name',
    ],
    [
      'tool: {kind: http, url: a, parms: {}}',
      '3:30 warning: unknown key "parms" in the http task is ignored; did you mean "params"?',
    ],
    ['tool: {kind: http, url: a, params: 3}', '3:38 error: "params" must be a map, not 3'],
    [
      'tool: {kind: http, url: a, method: POTS}',
      '3:38 error: "method" must be "GET" or "POST", not "POTS"; did you mean "POST"?',
    ],
    ['tool: {kind: python, code_b64: "a!"}', '3:34 error: this must be base64 text'],
    [
      'tool: [{name: a, kind: noop}, {name: a, kind: noop}]',
      '3:33 warning: two tasks are named "a"; the later value wins',
    ],
    ['tool: {kind: workbook, name: a}', '3:32 error: the workbook has no entry "a"'],
    ['loop: {item: a}', '3:9 error: "loop" needs "in"'],
    ['loop: {colection: [1]}', '3:10 error: unknown key "colection" in "loop"; did you mean "collection"?'],
    ['loop: {in: [1], concurrency: 0}', '3:32 error: "concurrency" must be a number of at least 1, not 0'],
    [
      'loop: {in: [1], mode: paralel}',
      '3:25 error: "mode" must be "sequential", "parallel", "async" or "cursor", not "paralel"; did you mean "parallel"?',
    ],
    ['retry: often', '3:10 error: "retry" must be a number of at least 1, not "often"'],
    ['when: [a]', '3:9 error: a condition must be text, such as "{{ count > 0 }}"'],
    ['vars: a', '3:9 error: expected a map of names to values'],
    ['result: a', '3:11 warning: "result" is ignored: it should be a map'],
    ['assert: {expects: [[a]]}', '3:22 error: "expects" lists paths, such as data.id'],
    ['sink: {table: a}', '3:9 error: the sink needs "tool"'],
    ['sink: {tool: noop}', '3:16 error: noop cannot be a sink'],
    ['next: end', '3:9 warning: there is no step "end", so the branch just ends here'],
    ['next: [{step: {a: b}}]', '3:10 warning: this route names no "step" and is skipped'],
    [
      'next: [{when: "true", then: [{when: "true", step: start}]}]',
      '3:39 error: a route inside another cannot have its own "when"; join the two with "and"',
    ],
    ['case: [{then: {log: a}}]', '3:10 error: a "case" rule needs "when" or "else"'],
    [
      'case: [{wehn: "true", then: {log: a}}]',
      '3:11 error: unknown key "wehn" in a "case" rule; did you mean "when"?',
    ],
    [
      'case: [{else: {collect: {mode: all}}}]',
      '3:34 warning: "mode" should be "append", "extend" or "replace", so "all" counts as "append"',
    ],
  ])('%s', (key, fault) => {
    expect(faultsInStep(key)).toEqual([fault]);
  });

  test.each([
    ['{then: {do: fail}}', '6:24 error: a rule needs "when" or "else"'],
    ['{else: {do: jump}}', '6:24 error: a rule needs "to"'],
    [
      '{else: {do: jump, to: task0}}',
      '6:24 error: this step has no task "task0" to jump to; did you mean "task_0"?',
    ],
    [
      '{else: {do: braek}}',
      '6:36 error: "do" must be "continue", "retry", "jump", "break" or "fail", not "braek"; did you mean "break"?',
    ],
    [
      '{else: {do: retry, backoff: steep}}',
      '6:52 warning: "backoff" should be "none", "fixed", "linear" or "exponential", so "steep" counts as "none"',
    ],
  ])('the rule %s', (rule, fault) => {
    expect(faultsInStep(...withRule(rule))).toEqual([fault]);
  });

  test('loops do not nest', () => {
    expect(faultsInStep('loop: {in: [1]}', 'tool: {kind: noop, iterator: {items: [1]}}')).toEqual([
      '4:32 error: loops do not nest; call a sub-playbook for the inner one',
    ]);
  });

  test('a lenient field warns of an unknown word, and takes its default', () => {
    expect(faultsInStep('sink: {tool: postgres, table: a, mode: overwrite}')).toEqual([
      '3:42 warning: "mode" should be "insert" or "upsert", so "overwrite" counts as "insert"',
    ]);
    const mode = { type: 'text', choices: ['insert', 'upsert'], default: 'insert', lenient: true } as const;
    const place = { at: { line: 1, column: 1 } };
    expect(['overwrite', 'UPSERT'].map((word) => convertField('mode', mode, word, place))).toEqual([
      'insert',
      'upsert',
    ]);
  });
});

describe('the workbook', () => {
  const calling = (name: string, callee: string): string =>
    `- {name: ${name}, tool: {kind: workbook, name: "${callee}"}}`;
  const WORKFLOW = 'workflow: [{step: start}]';

  test('a cycle is reported once, on an entry within it', () => {
    expect(faultsIn('workbook:', calling('a', 'b'), calling('b', 'c'), calling('c', 'b'), WORKFLOW)).toEqual([
      '3:19 error: workbook entry "b" calls itself',
    ]);
  });

  test('an entry that picks another at run time is no cycle', () => {
    expect(faultsIn('workbook:', calling('a', '{{ args.which }}'), WORKFLOW)).toEqual([]);
  });
});

describe('templates', () => {
  const faultsInResult = (template: string): string[] =>
    faultsIn(
      'workload: {region: eu, env: dev}',
      'workflow:',
      '- step: start',
      '  tool:',
      '    kind: noop',
      `    result: ${template}`,
    );

  test.each([
    [
      '"{{ regoin }}"',
      '6:17 warning: "regoin" is not a step, an arg, a variable or a workload key; did you mean "region"?',
    ],
    [
      '"{{ workload.regon }}"',
      '6:17 warning: "workload.regon" has no default in the workload; did you mean "region"?',
    ],
    ['"a {{ ctx.total }}"', '6:19 warning: "ctx.total" is never set'],
    ['"{{ env }}"', '6:17 warning: "env" is a built-in name; write "workload.env" for the workload key'],
    [
      '|\n      {{ region }}\n      and {{ absent }}',
      '8:14 warning: "absent" is not a step, an arg, a variable or a workload key',
    ],
    [
      '"\\t\\"{{ region }}\\" {{ absent }}"',
      '6:36 warning: "absent" is not a step, an arg, a variable or a workload key',
    ],
    ['"{{ region | uper }}"', "6:26 error: invalid template: unknown filter 'uper'; did you mean 'upper'?"],
    ['{{ region }}', '6:13 error: a value that starts with {{ must be quoted'],
  ])('%s', (template, fault) => {
    expect(faultsInResult(template)).toEqual([fault]);
  });

  test.each(['"{{ absent | default(1) }}"', '"{{ absent.id if absent is defined }}"', '"{{.Names}}"'])(
    '%s needs no name to exist',
    (template) => {
      expect(faultsInResult(template)).toEqual([]);
    },
  );

  test('reading "item" in a loop that renames it gives the right name', () => {
    expect(
      faultsInStep('loop: {in: [1], iterator: row}', 'tool: {kind: noop, result: "{{ item }}"}'),
    ).toEqual([
      '4:34 warning: "item" is not a step, an arg, a variable or a workload key; this loop calls its item "row"',
    ]);
  });

  test('braces in Python are its own', () => {
    expect(faultsInStep('tool:', '  kind: python', '  code: print(f"{{a}} {{")')).toEqual([]);
  });
});

describe("a caller's text", () => {
  const faultsInTool = (tool: string): string[] =>
    faultsIn('workload: {name: a, size: 1}', 'workflow:', '- step: start', `  tool: {${tool}}`);

  test.each([
    [
      'kind: postgres, command: "SELECT {{ name }}, {{ name }}"',
      /^4:46 warning: a caller can set "name", which lands in SQL unquoted/,
    ],
    ['kind: shell, cmds: "ls {{ workload.name }}"', /^4:36 warning: .* lands in a shell command unquoted/],
    [`kind: python, code: "a = '{{ name }}'"`, /^4:39 warning: .* lands in source code/],
  ])('is reported once in %s', (tool, fault) => {
    expect(faultsInTool(tool)).toEqual([expect.stringMatching(fault)]);
  });

  test('is safe when quoted, filtered or a number', () => {
    expect(
      faultsInTool(`kind: postgres, command: "SELECT '{{ name }}', {{ name | sql_literal }}, {{ size }}"`),
    ).toEqual([]);
  });
});
