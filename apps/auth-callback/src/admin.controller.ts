import { Controller, Inject } from '@nestjs/common';
import { AuditLog, Bootstrap } from '@noetl/auth';
import { AUTH, type AuditEntry, type ReplyOf, type RequestOf } from '@noetl/messaging';
import { Answers } from '@noetl/platform';

@Controller()
export class AdminController {
  constructor(
    @Inject(AuditLog) private readonly audit: AuditLog,
    @Inject(Bootstrap) private readonly bootstrap: Bootstrap,
  ) {}

  @Answers(AUTH.audit)
  writeAudit(event: RequestOf<typeof AUTH.audit>): Promise<void> {
    return this.audit.write(event);
  }

  @Answers(AUTH.auditLog)
  listAudit(page: RequestOf<typeof AUTH.auditLog>): Promise<AuditEntry[]> {
    return this.audit.list(page);
  }

  @Answers(AUTH.bootstrap)
  runBootstrap(): Promise<ReplyOf<typeof AUTH.bootstrap>> {
    return this.bootstrap.run();
  }
}
