import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOCUMENTED_KINDS, pageOf, withFields } from './kind-pages';

for (const spec of DOCUMENTED_KINDS) {
  const file = join(__dirname, '../..', pageOf(spec));
  const before = readFileSync(file, 'utf8');
  const after = withFields(before, spec);
  if (after === before) continue;
  writeFileSync(file, after);
  console.log(`Updated ${pageOf(spec)}`);
}
