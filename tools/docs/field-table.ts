import type { FieldSpec, KindSpec } from '@noetl/dsl';

const HEADER = ['Field', 'Type', 'Default', 'Meaning'];

/** The reference for one kind's fields, as Markdown that Prettier leaves as it is. */
export function describeFields({ fields, requires = [], source }: KindSpec): string {
  const rows = flattened(fields).map(([name, field]) => [
    code(name),
    field.choices?.map(code).join(', ') ?? field.type,
    field.default === undefined
      ? ''
      : code(typeof field.default === 'string' ? field.default : JSON.stringify(field.default)),
    meaningOf(field),
  ]);
  const notes = [
    ...requires.map((group) => `A task needs ${group.map(code).join(' or ')}.`),
    ...(source === undefined ? [] : [`A [\`script\`](../language.md#scripts) can supply ${code(source)}.`]),
  ];
  return [table(HEADER, rows), notes.join(' ')].filter(Boolean).join('\n\n');
}

/** A nested field follows its parent, as `parent.name`. */
function flattened(fields: KindSpec['fields'], prefix = ''): [string, FieldSpec][] {
  return Object.entries(fields).flatMap(([name, field]): [string, FieldSpec][] => [
    [prefix + name, field],
    ...flattened(field.fields ?? {}, `${prefix}${name}.`),
  ]);
}

function meaningOf({ doc, aliases, base64Aliases }: FieldSpec): string {
  const spellings = (label: string, names: readonly string[] = []): string[] =>
    names.length > 0 ? [`${label} ${names.map(code).join(', ')}.`] : [];
  return [doc, ...spellings('Also written', aliases), ...spellings('In base64:', base64Aliases)].join(' ');
}

function table(header: readonly string[], rows: readonly string[][]): string {
  const body = rows.map((row) => row.map((cell) => cell.replaceAll('|', '\\|')));
  const widths = header.map((title, column) =>
    Math.max(title.length, ...body.map((row) => row[column]?.length ?? 0)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}

function code(text: string): string {
  return `\`${text}\``;
}
