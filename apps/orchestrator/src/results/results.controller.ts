import { Controller, Inject } from '@nestjs/common';
import { ReferencedResults } from '@noetl/db';
import { RESULTS, type RequestOf } from '@noetl/messaging';
import { Answers } from '@noetl/platform';

@Controller()
export class ResultsController {
  constructor(@Inject(ReferencedResults) private readonly results: ReferencedResults) {}

  @Answers(RESULTS.save)
  async save({ key, json }: RequestOf<typeof RESULTS.save>): Promise<null> {
    await this.results.save(key.executionId, key.hash, json);
    return null;
  }

  @Answers(RESULTS.load)
  async load({ key, readerId }: RequestOf<typeof RESULTS.load>): Promise<string | null> {
    return (await this.results.load(key.executionId, key.hash, readerId)) ?? null;
  }
}
