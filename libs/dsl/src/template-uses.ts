import { stringifyJson, type Reference } from '@noetl/template';
import type { Position } from './diagnostic';
import type { Expr, Guard } from './expr';
import type { Task } from './program';

export interface TemplateUse {
  readonly source: string;
  readonly references: readonly Reference[];
  readonly locate: (offset: number) => Position;
}

/** Every template and guard within any part of a program. */
export function templatesIn(part: unknown): TemplateUse[] {
  const uses: TemplateUse[] = [];
  visit(part, (node) => {
    if (!isCompiled(node)) return;
    const { source, references } = node.kind === 'guard' ? node.condition : node.template;
    uses.push({ source, references, locate: node.locate });
  });
  return uses;
}

export function referencesIn(part: unknown): Reference[] {
  return templatesIn(part).flatMap(({ references }) => references);
}

/** Every task within any part of a program, those of sinks and cursors included. */
export function tasksIn(part: unknown): Task[] {
  const tasks: Task[] = [];
  visit(part, (node) => {
    if ('failingStatuses' in node) tasks.push(node as Task);
  });
  return tasks;
}

/** Tells whether a word stands in any template, code or other text of a part. A script may hold any. */
export function mentionsIn(part: unknown): (word: string) => boolean {
  if (tasksIn(part).some(({ script }) => script)) return () => true;
  const texts: string[] = [];
  visit(part, (node) => {
    if (isLiteral(node)) texts.push(stringifyJson(node.value));
  });
  texts.push(...templatesIn(part).map(({ source }) => source));
  return (word) => texts.some((text) => text.includes(word));
}

function isLiteral(node: object): node is Extract<Expr, { kind: 'literal' }> {
  return 'kind' in node && node.kind === 'literal';
}

function isCompiled(node: object): node is Guard | Extract<Expr, { kind: 'template' }> {
  return 'kind' in node && (node.kind === 'guard' || node.kind === 'template');
}

// Generic, so that a new part of the language cannot be left out of what a command carries.
function visit(part: unknown, found: (node: object) => void): void {
  if (typeof part !== 'object' || part === null) return;
  found(part);
  if (isLiteral(part) || isCompiled(part)) return;
  for (const child of part instanceof Map ? part.values() : Object.values(part)) visit(child, found);
}
