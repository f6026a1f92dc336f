import { Module, type DynamicModule } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Bus } from '@noetl/messaging';
import { Logger, type ServiceContext } from '@noetl/platform';
import { Cluster } from './cluster';
import { Drain } from './http/drain';
import { ErrorFilter } from './http/error-filter';
import { RequestLog } from './http/request-log';
import { Router } from './http/router';
import { SETTINGS, type GatewaySettings } from './settings';

@Module({ providers: [Cluster, Drain, RequestLog, Router, { provide: APP_FILTER, useClass: ErrorFilter }] })
export class GatewayModule {
  static within({ settings, logger, bus }: ServiceContext<GatewaySettings>): DynamicModule {
    return {
      module: GatewayModule,
      providers: [
        { provide: SETTINGS, useValue: settings },
        { provide: Logger, useValue: logger },
        { provide: Bus, useValue: bus },
      ],
    };
  }
}
