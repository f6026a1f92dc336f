import { CATALOG, EXECUTIONS } from '@noetl/messaging';
import { LRUCache } from 'lru-cache';
const REMEMBERED = 10_000;
/** The path that a request is about. An id never changes its path, so what is checked is what is then used. */
export class PlaybookPaths {
  bus;
  #known = new LRUCache({ max: REMEMBERED });
  constructor(bus) {
    this.bus = bus;
  }
  ofExecution(execution_id) {
    return this.#find(`execution ${execution_id}`, () => this.bus.call(EXECUTIONS.item, { execution_id }));
  }
  /** Reads a reference as the catalog does. */
  async of({ catalog_id, path = '' }) {
    if (catalog_id === undefined) return path.replace(/^catalog:\/\//, '');
    return this.#find(`entry ${catalog_id}`, () => this.bus.call(CATALOG.source, { catalog_id }));
  }
  async #find(key, ask) {
    const path = this.#known.get(key) ?? (await ask()).path;
    this.#known.set(key, path);
    return path;
  }
}
