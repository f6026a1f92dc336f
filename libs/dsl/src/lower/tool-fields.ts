import type { Diagnostics } from '../diagnostic';
import { scalarNode, type Node } from '../document/node';
import type { Expr } from '../expr';
import { oneOf } from '../hints';
import type { KindSpec } from '../kind-spec';
import { asWritten, lowerCode, lowerExpr } from './expressions';
import { Fields } from './fields';

const BASE64 = /^[\w+/\s-]*={0,2}\s*$/;

function spellingsIn({ fields }: KindSpec, names: readonly string[]): string[] {
  return names.flatMap((name) => [
    name,
    ...(fields[name]?.aliases ?? []),
    ...(fields[name]?.base64Aliases ?? []),
  ]);
}

export function keysOf(spec: KindSpec): string[] {
  return spellingsIn(spec, Object.keys(spec.fields));
}

/** The first group of fields that the kind needs and the map lacks. */
export function missingFields(spec: KindSpec, fields: Fields): readonly string[] | undefined {
  const isWritten = (name: string): boolean =>
    fields.hasValue(...spellingsIn(spec, [name])) || (name === spec.source && fields.hasValue('script'));
  return spec.requires?.find((group) => !group.some(isWritten));
}

/** The kind's own fields, under their own names. */
export function takeToolFields(
  spec: KindSpec,
  fields: Fields,
  { rendersCode }: { rendersCode: boolean },
  diagnostics: Diagnostics,
): Map<string, Expr> {
  const missing = missingFields(spec, fields);
  if (missing && !fields.mendMisspelling(spellingsIn(spec, missing), keysOf(spec)))
    diagnostics.error(fields.at, `${spec.name} needs ${oneOf(missing)}`);

  const lowered = new Map<string, Expr>();
  for (const [name, field] of Object.entries(spec.fields)) {
    const plain = fields.take(name, ...(field.aliases ?? []));
    const encoded = fields.take(...(field.base64Aliases ?? []));
    const node = encoded ? decodeBase64(encoded, diagnostics) : plain;
    if (!node) continue;
    if (field.fields && node.kind === 'map') {
      const nested = Fields.of(node, `"${name}"`, diagnostics);
      const group = {
        name: nested.label,
        summary: field.doc,
        fields: field.fields,
        requires: field.requires,
      };
      const entries = takeToolFields(group, nested, { rendersCode }, diagnostics);
      nested.finish();
      lowered.set(name, { kind: 'map', at: node.at, entries });
      continue;
    }

    const isCode = field.language === 'code' && node.kind === 'scalar';
    const expr = isCode ? (rendersCode ? lowerCode(node) : asWritten(node)) : lowerExpr(node, diagnostics);
    if (expr.kind === 'literal') fields.convert(name, field, expr.value, expr.at);
    lowered.set(name, expr);
  }
  return lowered;
}

function decodeBase64(node: Node, diagnostics: Diagnostics): Node {
  const isBase64 = node.kind === 'scalar' && BASE64.test(node.text);
  if (!isBase64) diagnostics.error(node.at, 'this must be base64 text');
  return scalarNode(isBase64 ? Buffer.from(node.text, 'base64').toString() : '', node.at);
}
