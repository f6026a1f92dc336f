import { compile, type Program } from '@noetl/dsl';
import { CATALOG, sourceName, type Bus } from '@noetl/messaging';
import { availableSpecs } from '@noetl/tool-kinds';
import { LRUCache } from 'lru-cache';
import { persist } from './persist';

/** Compiled playbooks by catalog id. An entry never changes, so none is ever stale. */
export class Programs {
  readonly #cache = new LRUCache<string, Program>({
    max: 256,
    fetchMethod: (catalogId) => this.#fetch(catalogId),
    ignoreFetchAbort: true,
  });

  constructor(
    private readonly bus: Bus,
    private readonly shutdown: AbortSignal,
  ) {}

  get(catalogId: string): Program | Promise<Program> {
    return this.#cache.get(catalogId) ?? this.#cache.forceFetch(catalogId);
  }

  async #fetch(catalog_id: string): Promise<Program> {
    const source = await persist(() => this.bus.call(CATALOG.source, { catalog_id }), this.shutdown);
    const { program, diagnostics } = compile(source.content, {
      file: sourceName(source),
      kinds: availableSpecs(),
    });
    if (program) return program;
    const fault = diagnostics.find(({ severity }) => severity === 'error');
    throw new Error(
      `this worker cannot read ${sourceName(source)}, so it may be of an older release: ${fault?.message}`,
    );
  }
}
