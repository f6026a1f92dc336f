import { Controller, Inject } from '@nestjs/common';
import {
  CATALOG,
  type CatalogEntry,
  type PlaybookSource,
  type Registration,
  type RequestOf,
} from '@noetl/messaging';
import { Catalog } from '@noetl/orchestration';
import { Answers } from '@noetl/platform';

@Controller()
export class CatalogController {
  constructor(@Inject(Catalog) private readonly catalog: Catalog) {}

  @Answers(CATALOG.register)
  register(resource: RequestOf<typeof CATALOG.register>): Promise<Registration> {
    return this.catalog.register(resource);
  }

  @Answers(CATALOG.list)
  list({ resource_type }: RequestOf<typeof CATALOG.list>): Promise<CatalogEntry[]> {
    return this.catalog.list(resource_type);
  }

  @Answers(CATALOG.get)
  get(reference: RequestOf<typeof CATALOG.get>): Promise<CatalogEntry> {
    return this.catalog.get(reference);
  }

  @Answers(CATALOG.source)
  source({ catalog_id }: RequestOf<typeof CATALOG.source>): Promise<PlaybookSource> {
    return this.catalog.source(catalog_id);
  }
}
