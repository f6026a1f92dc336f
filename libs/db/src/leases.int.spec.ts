import { useDatabase } from '../test/database';
import { Leases } from '.';

const given = useDatabase();

async function join(id: string, name?: string): Promise<Leases> {
  const member = new Leases(given.db, { id, name });
  await member.renew(60);
  return member;
}

test('members that race for partitions never get the same one', async () => {
  const members = await Promise.all(Array.from({ length: 8 }, (_, index) => join(`m${index}`)));
  const takeAll = async (member: Leases): Promise<number[]> => {
    const won = (await member.acquire(1)).map(({ partition }) => partition);
    return won.length > 0 ? [...won, ...(await takeAll(member))] : [];
  };

  for (let round = 0; round < 10; round += 1) {
    const won = await Promise.all(members.map(takeAll));
    expect(won.flat().sort((a, b) => a - b)).toEqual([...Array(64).keys()]);
    await Promise.all(members.map((member, index) => member.release(won[index]!)));
  }
});

test('renewing gives the leases held and the number of live members', async () => {
  const [a, b] = [await join('a'), await join('b')];
  const leases = await a.acquire(3);

  expect(await a.renew(60)).toEqual({ leases: expect.arrayContaining(leases), members: 2 });
  expect(await b.renew(60)).toEqual({ leases: [], members: 2 });
});

test('a partition changes hands only once its owner has expired, and under a higher epoch', async () => {
  const [a, b] = [await join('a'), await join('b')];
  await a.acquire(64);
  expect(await b.acquire(1)).toEqual([]);

  await a.renew(-1);
  expect(await b.acquire(1)).toEqual([{ partition: 0, epoch: '2' }]);
  expect((await a.renew(60)).leases).toHaveLength(63);
});

test('a member cannot release what another holds', async () => {
  const [a, b] = [await join('a'), await join('b')];
  const leases = await a.acquire(1);
  await b.release([0]);

  expect((await a.renew(60)).leases).toEqual(leases);
});

test('partitions are free at once when their owner leaves, or is succeeded under its name', async () => {
  await (await join('a', 'pod-0')).acquire(64);
  const successor = await join('b', 'pod-0');
  await successor.succeed();
  expect(await successor.acquire(64)).toHaveLength(64);

  await successor.leave();
  expect(await (await join('c')).acquire(64)).toHaveLength(64);
});
