import { MAX_MESSAGE_BYTES } from '@noetl/messaging';
import { commonSettings, setting } from '@noetl/platform';
import type { z } from 'zod';
import { isLoopback } from './http/trust';

export const gatewaySettings = commonSettings
  .extend({
    NOETL_HOST: setting.text.default('127.0.0.1'),
    NOETL_PORT: setting.port.default(8082),
    NOETL_SERVICE_TOKEN: setting.text.regex(/^[!-~]+$/, 'must be printable ASCII, without spaces').optional(),
    NOETL_MAX_BODY_BYTES: setting.count
      .max(MAX_MESSAGE_BYTES, `must be at most ${MAX_MESSAGE_BYTES}`)
      .default(64 * 2 ** 20),
    NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR: setting.flag.default(false),
  })
  .refine(
    ({ NOETL_HOST, NOETL_SERVICE_TOKEN }) => NOETL_SERVICE_TOKEN !== undefined || isLoopback(NOETL_HOST),
    {
      path: ['NOETL_SERVICE_TOKEN'],
      error: 'must be set when NOETL_HOST is not a loopback address, as whoever reaches the API can run code',
    },
  );

export type GatewaySettings = z.infer<typeof gatewaySettings>;

/** The token that the settings are injected by. */
export const SETTINGS = Symbol('settings');
