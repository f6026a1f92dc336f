import { Controller, Inject } from '@nestjs/common';
import { CREDENTIALS, type CredentialView, type ReplyOf, type RequestOf } from '@noetl/messaging';
import { Credentials, KeychainStore } from '@noetl/orchestration';
import { Answers } from '@noetl/platform';

@Controller()
export class CredentialsController {
  constructor(
    @Inject(Credentials) private readonly credentials: Credentials,
    @Inject(KeychainStore) private readonly keychain: KeychainStore,
  ) {}

  @Answers(CREDENTIALS.save)
  save(credential: RequestOf<typeof CREDENTIALS.save>): Promise<CredentialView> {
    return this.credentials.save(credential);
  }

  @Answers(CREDENTIALS.list)
  list(filter: RequestOf<typeof CREDENTIALS.list>): Promise<CredentialView[]> {
    return this.credentials.list(filter);
  }

  @Answers(CREDENTIALS.get)
  get(request: RequestOf<typeof CREDENTIALS.get>): Promise<CredentialView> {
    return this.credentials.get(request);
  }

  @Answers(CREDENTIALS.delete)
  delete({ key }: RequestOf<typeof CREDENTIALS.delete>): Promise<ReplyOf<typeof CREDENTIALS.delete>> {
    return this.credentials.delete(key);
  }

  @Answers(CREDENTIALS.rotate)
  async rotate(): Promise<ReplyOf<typeof CREDENTIALS.rotate>> {
    await this.keychain.rotate();
    return this.credentials.rotate();
  }

  @Answers(CREDENTIALS.resolve)
  resolve({ name }: RequestOf<typeof CREDENTIALS.resolve>): Promise<ReplyOf<typeof CREDENTIALS.resolve>> {
    return this.credentials.resolve(name);
  }
}
