import type { Diagnostics } from '../diagnostic';
import { itemsOf, type Node } from '../document/node';
import type { Expr } from '../expr';
import { didYouMean } from '../hints';
import type { KeychainEntry } from '../program';
import { lowerExpr } from './expressions';
import { Fields } from './fields';

const KEYCHAIN_KINDS = new Map<string, KeychainEntry['kind']>([
  ['static', 'static'],
  ['bearer', 'bearer'],
  ['credential', 'credential'],
  ['credential_ref', 'credential'],
  ['oauth2', 'oauth2'],
  ['secret_manager', 'secret_manager'],
  ['secrets', 'secret_manager'],
  ['google_id_token', 'google_id_token'],
]);

const REQUIRED_KEYS: Partial<Record<KeychainEntry['kind'], readonly [string, ...string[]]>> = {
  static: ['map'],
  oauth2: ['endpoint', 'url'],
  secret_manager: ['map'],
  google_id_token: ['target_audience', 'audience'],
};

const AUTH_TARGETS = ['default', 'http', 'gcs', 's3'];

export function lowerKeychain(node: Node | undefined, diagnostics: Diagnostics): Map<string, KeychainEntry> {
  return new Map(itemsOf(node).map((item) => lowerEntry(item, diagnostics)));
}

function lowerEntry(item: Node, diagnostics: Diagnostics): [string, KeychainEntry] {
  const fields = Fields.of(item, 'a keychain entry', diagnostics);
  const name = fields.requiredText('name') ?? '';
  const written = fields.text('kind', 'type') ?? 'credential';
  const kind = KEYCHAIN_KINDS.get(written);
  if (!kind)
    diagnostics.error(
      item.at,
      `unknown keychain kind "${written}"${didYouMean(written, KEYCHAIN_KINDS.keys())}`,
    );
  const required = kind && REQUIRED_KEYS[kind];
  if (required) fields.require(required);
  if (kind === 'secret_manager') fields.choice(['provider'], ['gcp', 'google']);
  const scope = fields.choice(['scope'], ['global', 'catalog', 'local', 'shared']) ?? 'global';
  return [
    name,
    { kind: kind ?? 'static', scope, at: item.at, settings: lowerExpr(fields.rest(), diagnostics) },
  ];
}

/** The playbook's own `auth`: a map by kind, or just the default. */
export function lowerDefaultAuth(node: Node | undefined, diagnostics: Diagnostics): Map<string, Expr> {
  if (!node) return new Map();
  const fields = node.kind === 'map' ? Fields.of(node, '"auth"', diagnostics) : undefined;
  if (!fields?.has(...AUTH_TARGETS)) return new Map([['default', lowerExpr(node, diagnostics)]]);
  const defaults = AUTH_TARGETS.flatMap((target) => {
    const auth = fields.expr(target);
    return auth ? [[target, auth] as const] : [];
  });
  fields.finish();
  return new Map(defaults);
}
