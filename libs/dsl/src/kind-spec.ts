import type { Value, ValueMap } from '@noetl/template';

/** What a playbook may write for one tool kind. It alone feeds validation and the reference docs. */
export interface KindSpec {
  readonly name: string;
  readonly summary: string;
  readonly fields: Readonly<Record<string, FieldSpec>>;
  /** Of each group of fields, a task needs at least one. */
  readonly requires?: readonly (readonly string[])[];
  /** The field that holds the task's code or SQL, which `script:` can supply instead. */
  readonly source?: string;
  /** Its fields are not listed, so none is reported as unknown. */
  readonly open?: boolean;
  /** A worker runs only a few such tasks at once. */
  readonly databaseHeavy?: boolean;
  /** Its tasks share files, so on a cluster those of one run all go to one worker. */
  readonly keepsFiles?: boolean | ((written: WrittenField) => boolean);
  /**
   * The task adds to a store that ends with the run, and that it would make anew without a word. `written` gives
   * a template as its source.
   */
  readonly fillsScratch?: (written: WrittenField) => boolean;
  /** The task changes nothing, so it may start before the step before it is on record. `written` gives a template as its source. */
  readonly onlyReads?: (written: WrittenField) => boolean;
  /** Why the kind cannot run. A playbook that names it gets a warning, and the task fails. */
  readonly unavailable?: string;
  /**
   * The names that the tool itself reads from the scope, apart from its templates.
   * `source` is the text of the source field, or undefined when that is only known at run time.
   */
  readonly reads?: (source: string | undefined, argNames: readonly string[]) => readonly string[] | 'all';
}

/** The value of a task's field, or of one nested in it. Undefined if it is absent or a template. */
export type WrittenField = (...path: string[]) => Value | undefined;

export interface FieldSpec {
  /** A value is converted where that loses nothing (`"30"` for a number), and refused otherwise. */
  readonly type: 'text' | 'number' | 'boolean' | 'map' | 'list' | 'any';
  readonly doc: string;
  readonly aliases?: readonly string[];
  /** Other spellings, whose text is base64. They beat the plain ones. */
  readonly base64Aliases?: readonly string[];
  readonly default?: Value;
  readonly choices?: readonly string[];
  /** A word that is none of the choices counts as the default, and validation only warns of it. */
  readonly lenient?: boolean;
  /**
   * The language of the field's text, or of each text in its list, which decides how values are
   * written into it. `code` stays as written if it does not render.
   */
  readonly language?: 'sql' | 'snowflake' | 'shell' | 'url' | 'code';
  /** Chooses another language at run time, from the fields that are declared before this one or its parent. */
  readonly languageFor?: (earlier: ValueMap) => FieldSpec['language'];
  /**
   * The keys of a map, which are then checked, converted and quoted as a task's own fields are.
   * One named `auth` is resolved into `ToolCall.nestedAuth`.
   */
  readonly fields?: KindSpec['fields'];
  readonly requires?: KindSpec['requires'];
}

export type KindSpecs = ReadonlyMap<string, KindSpec>;
