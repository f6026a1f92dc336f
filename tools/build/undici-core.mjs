// Stands in for undici's index, which also loads fetch, WebSocket, caches and mocks.
import { setFlagsFromString } from 'node:v8';

export { default as buildConnector } from 'undici/lib/core/connect.js';
export { default as Agent } from 'undici/lib/dispatcher/agent.js';
export { default as ProxyAgent } from 'undici/lib/dispatcher/proxy-agent.js';

// V8 starts optimising undici's WebAssembly parser at the first response, and the process cannot exit
// until that is done, which takes longer than all the rest of a small run. Now only heavy use sets it off.
setFlagsFromString('--wasm-tiering-budget=1000000000');
