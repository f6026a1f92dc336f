import { scopeReads } from './scope-reads';

const FOR_MAIN = ['input', 'data', 'result'];

it.each<[string | undefined, string[], string[] | 'all']>([
  [undefined, [], 'all'],
  ['result = a + 1', ['a'], []],
  ['result = context["x"]', [], 'all'],
  ['result = f"{context}"', [], 'all'],
  ['result = globals()["context"]', [], 'all'],
  ['def main(context=None): pass', [], 'all'],
  ['result = context', ['context'], []],
  ['# the context\n"""context\n"""\nresult = {"data": x.data, \'context\': open(context=1)}', [], []],
  ['x = "#"; result = data', [], ['data', 'result']],
  ['result = data', ['data'], []],
  ['result = workload["a"]', [], ['workload']],
  ['def main(a, args, **kwargs): return a', ['a'], []],
  [
    'async def main(\n  a: dict[str, int] = {"x,": (1, 2)},  # b,\n  *, é=")"\n): pass',
    [],
    ['a', 'é', ...FOR_MAIN],
  ],
])('%j with the args %j reads %j', (source, argNames, expected) => {
  expect(scopeReads(source, argNames)).toEqual(expected);
});
