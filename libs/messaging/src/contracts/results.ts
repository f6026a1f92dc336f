import { z } from 'zod';
import { id, rpc } from '../contract';

const key = z.object({ executionId: id, hash: z.string() });

/** For workers: the results that a playbook reads by reference. */
export const RESULTS = {
  save: rpc('noetl.results.save', z.object({ key, json: z.string() })).replies<null>(),
  load: rpc('noetl.results.load', z.object({ key, readerId: id })).replies<string | null>(),
};
