import {
  executionSettings,
  keyringSettings,
  retentionSettings,
  sqlConsoleSettings,
} from '@noetl/orchestration';
import { commonSettings, postgresSettings } from '@noetl/platform';
import { availableKinds } from '@noetl/tool-kinds';
import { z } from 'zod';

export const orchestratorSettings = z
  .object({
    ...commonSettings.shape,
    ...postgresSettings.shape,
    ...executionSettings.shape,
    ...keyringSettings.shape,
    ...retentionSettings.shape,
    ...sqlConsoleSettings.shape,
  })
  // A bad plugin stops the start, and not some later request.
  .superRefine(() => void availableKinds());

export type Settings = z.infer<typeof orchestratorSettings>;

/** The token by which `Settings` are injected. */
export const SETTINGS = Symbol('settings');
