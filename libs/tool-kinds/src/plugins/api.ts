import type { FieldSpec } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';

// What a plugin exports and what it is given. Within one version, this may only grow.

export const PLUGIN_API_VERSION = 1;

export interface PluginKind {
  readonly name: string;
  readonly summary?: string;
  readonly fields?: Readonly<Record<string, PluginField>>;
  run(call: PluginCall): unknown;
  /** Called as the process ends, if the kind has been used. */
  close?(): unknown;
}

export interface PluginField extends Pick<FieldSpec, 'type' | 'default' | 'choices'> {
  readonly doc?: string;
  readonly required?: boolean;
}

export interface PluginCall {
  readonly input: ValueMap;
  readonly args: ValueMap;
  readonly credential?: { readonly name: string; readonly type: string; readonly data: ValueMap };
  readonly callId: string;
  readonly executionId: string;
  readonly step: string;
  readonly signal: AbortSignal;
  log(line: string): void;
}
