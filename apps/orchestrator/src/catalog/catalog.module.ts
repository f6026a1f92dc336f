import { Module } from '@nestjs/common';
import { Database } from '@noetl/db';
import { Catalog } from '@noetl/orchestration';
import { CatalogController } from './catalog.controller';

@Module({
  controllers: [CatalogController],
  providers: [{ provide: Catalog, inject: [Database], useFactory: (db: Database) => new Catalog(db) }],
  exports: [Catalog],
})
export class CatalogModule {}
