import type { Diagnostics } from '../diagnostic';
import { itemsOf } from '../document/node';
import type { Storage } from '../program';
import type { Fields } from './fields';

const STORE_KINDS = ['auto', 'memory', 'disk', 'kv', 'object', 's3', 'gcs'] as const;

/** Takes the keys of `result` or `output` that say how a large value is stored. */
export function takeStorage(fields: Fields, diagnostics: Diagnostics): Storage | undefined {
  const selection = fields.take('output_select');
  const select = itemsOf(selection).flatMap((item) =>
    item.kind === 'scalar' ? [item.text.replace(/^\$\./, '').match(/[^.[\]]+/g) ?? []] : [],
  );
  const isWritten = select.length > 0 || fields.hasValue('inline_max_bytes', 'preview_max_bytes', 'store');
  fields.ignore('select', 'scope');
  const storage = {
    inlineBytes: fields.number(['inline_max_bytes'], 0),
    previewBytes: fields.number(['preview_max_bytes'], 0),
    select,
    ...lowerStore(fields.nestedOrIgnored('store'), diagnostics),
  };
  return isWritten ? storage : undefined;
}

function lowerStore(fields: Fields, diagnostics: Diagnostics): Pick<Storage, 'tier' | 'bucket'> {
  const kind = fields.lenientChoice(['kind'], STORE_KINDS, 'auto');
  const [name, prefix, auth] = [
    fields.expr('bucket'),
    fields.expr('prefix'),
    fields.expr('auth', 'credential'),
  ];
  fields.ignore('scope', 'ttl', 'compression');
  fields.finish();

  if (kind === 'kv' || kind === 'object') return { tier: kind };
  if (kind !== 's3' && kind !== 'gcs') return {};
  if (name) return { bucket: { kind, name, prefix, auth } };
  diagnostics.warn(
    fields.at,
    `a store of kind ${kind} needs a "bucket"; without one, the run keeps the value`,
  );
  return {};
}
