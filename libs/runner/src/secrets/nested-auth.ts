import type { KindSpec } from '@noetl/dsl';
import { isMap, type ValueMap } from '@noetl/template';
import type { Auth } from '../tool';
import { resolveAuth } from './auth';
import type { Vault } from './vault';

/** Resolves the `auth` of each field that declares one among its own fields. */
export function resolveNestedAuth({ fields }: KindSpec, input: ValueMap, vault: Vault): Record<string, Auth> {
  const resolved: Record<string, Auth> = {};
  for (const name in fields) {
    const value = input[name];
    if (fields[name]?.fields?.['auth'] && isMap(value))
      resolved[name] = resolveAuth(value['auth'] ?? null, vault);
  }
  return resolved;
}
