import { HEADER, programOf } from '../test/compile';
import { settingValue } from './setting';

const program = programOf(`${HEADER}
workload: {text: a, number: 1, flag: false, list: [], map: {}, unset: null, composed: "run-{{ job.id }}"}
workflow: [{step: start}]`);

test.each<[string, string, unknown]>([
  ['text', '12', '12'],
  ['composed', 'true', 'true'],
  ['number', '2.5', 2.5],
  ['number', '9007199254740993', 9007199254740993n],
  ['flag', 'Yes', true],
  ['list', '[1, "a"]', [1, 'a']],
  ['map', '{"a": 1}', { a: 1 }],
  ['unset', '12', 12],
  ['other', 'true', true],
  ['other', '{"a": [1]}', { a: [1] }],
  ['other', '01234', '01234'],
  ['other', '1.10', '1.10'],
  ['other', '1e3', '1e3'],
  ['other', '', ''],
])('%s=%s gives %p', (key, text, value) => {
  expect(settingValue(program, key, text)).toEqual(value);
});

test.each([
  ['number', '"number" must be a number, not "many"'],
  ['flag', '"flag" must be true or false, not "many"'],
  ['list', '"list" must be a list, not "many"'],
])("text that cannot take the type of %s's default is refused", (key, message) => {
  expect(() => settingValue(program, key, 'many')).toThrow(message);
});
