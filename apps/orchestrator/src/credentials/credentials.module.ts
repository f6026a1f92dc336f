import { Module } from '@nestjs/common';
import { Database } from '@noetl/db';
import { Bus } from '@noetl/messaging';
import { Credentials, KeychainStore, Keyring } from '@noetl/orchestration';
import { SETTINGS, type Settings } from '../settings';
import { CredentialsController } from './credentials.controller';
import { KeychainController } from './keychain.controller';

@Module({
  controllers: [CredentialsController, KeychainController],
  providers: [
    {
      provide: Credentials,
      inject: [Database, SETTINGS, Bus],
      useFactory: (db: Database, settings: Settings, bus: Bus) =>
        new Credentials(db, new Keyring(settings), bus),
    },
    {
      provide: KeychainStore,
      inject: [Database, SETTINGS],
      useFactory: (db: Database, settings: Settings) => new KeychainStore(db, new Keyring(settings)),
    },
  ],
  exports: [Credentials],
})
export class CredentialsModule {}
