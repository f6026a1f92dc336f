import { id } from './contract';
import { newId, partitionOf, partitionOfKey, PARTITIONS } from './ids';

it('makes ids that rise, and keep their partition', () => {
  const ids = Array.from({ length: 10_000 }, (_, index) => newId(index % PARTITIONS));
  expect(ids.map(partitionOf)).toEqual(ids.map((_, index) => index % PARTITIONS));
  expect(ids.slice(1).every((each, index) => BigInt(each) > BigInt(ids[index]!))).toBe(true);
});

it('puts the milliseconds since 2024 above the low 23 bits', () => {
  const time = Date.now() + 60_000;
  const clock = jest.spyOn(Date, 'now').mockReturnValue(time);
  expect(Number(BigInt(newId()) >> 23n)).toBe(time - Date.UTC(2024, 0, 1));
  clock.mockRestore();
});

it('spreads keys over every partition', () => {
  const partitions = Array.from({ length: 2000 }, (_, index) => partitionOfKey(`order-${index}`));
  expect(new Set(partitions).size).toBe(PARTITIONS);
});

it('accepts only ids that fit a signed 64-bit column', () => {
  const texts = ['9223372036854775807', '9223372036854775808', '-1', '1e3', ''];
  expect(texts.map((text) => id.safeParse(text).success)).toEqual([true, false, false, false, false]);
});
