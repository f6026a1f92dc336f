// The build runs the CLI once through this entry point, to cache the code that a typical run compiles.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Bundle } from './bundle';

const bundle = new Bundle(__dirname);
process.once('exit', () => writeFileSync(join(__dirname, 'main.cache'), bundle.createCache()));
bundle.run();
