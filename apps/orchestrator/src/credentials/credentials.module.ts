import { Module } from '@nestjs/common';
import { Database } from '@noetl/db';
import { Bus } from '@noetl/messaging';
import { Credentials, Keyring } from '@noetl/orchestration';
import { SETTINGS, type Settings } from '../settings';
import { CredentialsController } from './credentials.controller';

@Module({
  controllers: [CredentialsController],
  providers: [
    {
      provide: Credentials,
      inject: [Database, SETTINGS, Bus],
      useFactory: (db: Database, settings: Settings, bus: Bus) =>
        new Credentials(db, new Keyring(settings), bus),
    },
  ],
  exports: [Credentials],
})
export class CredentialsModule {}
