import { Controller, Inject } from '@nestjs/common';
import { Database, inspectSchema, migrate } from '@noetl/db';
import { DATABASE, type RequestOf, type SchemaReport, type StatementResult } from '@noetl/messaging';
import { SqlConsole } from '@noetl/orchestration';
import { Answers } from '@noetl/platform';

@Controller()
export class DatabaseController {
  constructor(
    @Inject(SqlConsole) private readonly sql: SqlConsole,
    @Inject(Database) private readonly db: Database,
  ) {}

  @Answers(DATABASE.execute)
  execute(statement: RequestOf<typeof DATABASE.execute>): Promise<StatementResult> {
    return this.sql.execute(statement);
  }

  @Answers(DATABASE.init)
  async init(): Promise<SchemaReport> {
    await migrate(this.db);
    return inspectSchema(this.db);
  }

  @Answers(DATABASE.validate)
  validate(): Promise<SchemaReport> {
    return inspectSchema(this.db);
  }
}
