import { parentsFirst } from './parents-first';

it('puts a child after its parent even if its id is lower, and keeps one whose parent has ended', () => {
  const rows = [
    { execution_id: '1', parent_execution_id: '2' },
    { execution_id: '2', parent_execution_id: '4' },
    { execution_id: '3', parent_execution_id: '9' },
    { execution_id: '4', parent_execution_id: null },
  ];
  expect(parentsFirst(rows).map(({ execution_id }) => execution_id)).toEqual(['4', '2', '1', '3']);
});
