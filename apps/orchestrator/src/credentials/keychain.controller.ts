import { Controller, Inject } from '@nestjs/common';
import { KEYCHAIN, type KeychainClaim, type RequestOf } from '@noetl/messaging';
import { KeychainStore } from '@noetl/orchestration';
import { Answers } from '@noetl/platform';

@Controller()
export class KeychainController {
  constructor(@Inject(KeychainStore) private readonly keychain: KeychainStore) {}

  @Answers(KEYCHAIN.claim)
  claim({ key, holder }: RequestOf<typeof KEYCHAIN.claim>): Promise<KeychainClaim> {
    return this.keychain.claim(key, holder);
  }

  @Answers(KEYCHAIN.release)
  async release({ key, holder, fetched }: RequestOf<typeof KEYCHAIN.release>): Promise<null> {
    await this.keychain.release(key, holder, fetched);
    return null;
  }
}
