import { Controller, Inject } from '@nestjs/common';
import type { RunSummary } from '@noetl/engine';
import {
  EXECUTIONS,
  type ExecutionDetail,
  type ExecutionItem,
  type LogPage,
  type ReplyOf,
  type RequestOf,
  type StatusView,
} from '@noetl/messaging';
import { ExecutionQueries } from '@noetl/orchestration';
import { Answers } from '@noetl/platform';

@Controller()
export class ExecutionsController {
  constructor(@Inject(ExecutionQueries) private readonly queries: ExecutionQueries) {}

  @Answers(EXECUTIONS.list)
  list(filter: RequestOf<typeof EXECUTIONS.list>): Promise<ExecutionItem[]> {
    return this.queries.list(filter);
  }

  @Answers(EXECUTIONS.item)
  item({ execution_id }: RequestOf<typeof EXECUTIONS.item>): Promise<ExecutionItem> {
    return this.queries.item(execution_id);
  }

  @Answers(EXECUTIONS.detail)
  detail(filter: RequestOf<typeof EXECUTIONS.detail>): Promise<ExecutionDetail> {
    return this.queries.detail(filter);
  }

  @Answers(EXECUTIONS.log)
  log(position: RequestOf<typeof EXECUTIONS.log>): Promise<LogPage> {
    return this.queries.log(position);
  }

  @Answers(EXECUTIONS.value)
  value(reference: RequestOf<typeof EXECUTIONS.value>): Promise<ReplyOf<typeof EXECUTIONS.value>> {
    return this.queries.value(reference);
  }

  @Answers(EXECUTIONS.status)
  status({ execution_id }: RequestOf<typeof EXECUTIONS.status>): Promise<StatusView> {
    return this.queries.status(execution_id);
  }

  @Answers(EXECUTIONS.summary)
  summary({ execution_id }: RequestOf<typeof EXECUTIONS.summary>): Promise<RunSummary> {
    return this.queries.summary(execution_id);
  }
}
