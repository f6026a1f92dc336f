// The build runs the CLI once through this entry point, to cache the code that a typical run compiles.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import v8 from 'node:v8';
import { Bundle } from './bundle';

// A cache is only good under the flags that it was made with, and a run starts with none set.
v8.setFlagsFromString = () => undefined;

const bundle = new Bundle(__dirname);
process.once('exit', () => writeFileSync(join(__dirname, 'main.cache'), bundle.createCache()));
bundle.run();
