// A process that holds a stack until it is killed, and sends its pids to its parent.
import { startStack } from '../src/start-stack';
import { fakeStack } from './fake-stack';

const options = fakeStack(process.argv[2]!, { worker: process.argv[3] });
void startStack({ ...options, onLog: () => undefined }).then((stack) => process.send!(stack.pids));
