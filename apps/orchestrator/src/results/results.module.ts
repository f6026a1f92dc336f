import { Module } from '@nestjs/common';
import { Database, ReferencedResults } from '@noetl/db';
import { ResultsController } from './results.controller';

@Module({
  controllers: [ResultsController],
  providers: [
    {
      provide: ReferencedResults,
      inject: [Database],
      useFactory: (db: Database) => new ReferencedResults(db),
    },
  ],
})
export class ResultsModule {}
