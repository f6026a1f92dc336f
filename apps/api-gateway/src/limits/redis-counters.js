const PREFIX = 'noetl:rate:';
/** A server that is silent for this long counts as gone. */
const SILENCE_MS = 2000;
const ADD = `
local count = redis.call('INCRBY', KEYS[1], ARGV[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return {count, redis.call('PTTL', KEYS[1])}`;
export class RedisCounters {
  redis;
  log;
  #isFailing = false;
  constructor(redis, log) {
    this.redis = redis;
    this.log = log;
    redis.on('error', (error) => this.#failed(error));
    redis.on('ready', () => {
      this.#isFailing = false;
      log.info('rate limits are shared through Redis');
    });
  }
  /** Does not wait for the connection, and keeps trying for as long as it is open. */
  static async open(url, log) {
    const { Redis } = await import('ioredis');
    const options = { enableOfflineQueue: false, maxRetriesPerRequest: 0, socketTimeout: SILENCE_MS };
    return new RedisCounters(new Redis(url, options), log);
  }
  async add(key, amount, windowMs) {
    if (this.redis.status !== 'ready') return undefined;
    try {
      const reply = await this.redis.eval(ADD, 1, PREFIX + key, amount, windowMs);
      const [count, remainingMs] = reply;
      return { count, remainingMs };
    } catch (error) {
      this.#failed(error);
      return undefined;
    }
  }
  close() {
    this.redis.disconnect();
  }
  #failed(error) {
    if (this.#isFailing) return;
    this.#isFailing = true;
    this.log.warn('Redis is away, so each gateway counts requests by itself', { reason: String(error) });
  }
}
