import type { Program } from '@noetl/dsl';
import type { CatalogReference } from '@noetl/messaging';

export interface Playbook {
  readonly catalogId: string;
  /** In the catalog. */
  readonly path: string;
  readonly program: Program;
}

/** Where executions get their programs. */
export interface Playbooks {
  /** Rejects with a `ServiceError`: `not_found`, or `invalid` if the entry is no playbook that compiles. */
  find(reference: CatalogReference): Promise<Playbook>;
}
