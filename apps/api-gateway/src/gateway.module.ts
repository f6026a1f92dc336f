import { Module, type DynamicModule } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Logger, type ServiceContext } from '@noetl/platform';
import { Cluster } from './cluster';
import { Drain } from './http/drain';
import { ErrorFilter } from './http/error-filter';
import { RequestLog } from './http/request-log';
import { Router } from './http/router';
import { SETTINGS, type GatewaySettings } from './settings';

@Module({ providers: [Drain, RequestLog, Router, { provide: APP_FILTER, useClass: ErrorFilter }] })
export class GatewayModule {
  static within({ settings, logger }: ServiceContext<GatewaySettings>, cluster: Cluster): DynamicModule {
    return {
      module: GatewayModule,
      providers: [
        { provide: SETTINGS, useValue: settings },
        { provide: Logger, useValue: logger },
        { provide: Cluster, useValue: cluster },
      ],
    };
  }
}
