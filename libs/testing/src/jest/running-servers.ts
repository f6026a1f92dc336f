interface Server {
  stop(): Promise<void>;
}

// Jest may load set-up and tear-down as separate modules; only the global object is sure to be shared.
const shared = globalThis as { noetlTestServers?: Server[] };

export const runningServers = (shared.noetlTestServers ??= []);
