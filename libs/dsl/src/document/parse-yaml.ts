import { Composer, Lexer, LineCounter, Parser, type CST, type Document, type YAMLError } from 'yaml';
import { FILE_START, PlaybookError, type Diagnostics, type Position } from '../diagnostic';
import { DOCUMENT_LIMITS, inMebibytes } from '../limits';
import type { Node } from './node';
import { TreeBuilder, type SourceText } from './tree-builder';

const COLON_HINT = '; check the indentation, and quote a value that holds ": "';
const QUOTE_HINT = '; if the text goes on over several lines, indent them further than its key';

/** What comes along when text is pasted, and what to say of a faulty line that shows it. */
const PASTED: readonly (readonly [RegExp, string])[] = [
  [/^\s*```/, 'this is a Markdown fence; remove it'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
  [/(?:^ *|[:-])\u00A0/, 'a no-break space stands where a plain space must'],
];

/** The one document of a YAML text, or undefined after a syntax error. Throws past a limit. */
export function parseYaml(text: string, diagnostics: Diagnostics): Node | undefined {
  if (Buffer.byteLength(text) > DOCUMENT_LIMITS.yamlBytes) {
    const limit = inMebibytes(DOCUMENT_LIMITS.yamlBytes);
    throw new PlaybookError(`the file is larger than the limit of ${limit} for YAML`, FILE_START);
  }
  const lines = new LineCounter();
  const source: SourceText = {
    text,
    positionOf(offset: number): Position {
      const { line, col } = lines.linePos(offset);
      return { line, column: col };
    },
  };
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  const documents = [...composer.compose(tokens(source, lines), true, text.length)];

  const errors = documents.flatMap((document) => document.errors);
  for (const error of causesAmong(errors, source)) {
    const at = source.positionOf(error.pos[0]);
    diagnostics.error(at, `invalid YAML: ${explain(error, text.split('\n', at.line).at(-1) ?? '')}`);
  }
  if (errors.length > 0) return undefined;

  const [document, another] = documents.filter(hasContent);
  if (!document) throw new PlaybookError('the file is empty', FILE_START);
  if (another) {
    throw new PlaybookError(
      'the file holds a second YAML document; keep one',
      source.positionOf(another.range[0]),
    );
  }
  return new TreeBuilder(source, diagnostics).build(document.contents);
}

/** The composer recurses, so depth is checked on the way in, while the parser's stack is its own. */
function* tokens(source: SourceText, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > DOCUMENT_LIMITS.nesting + 2) {
      throw TreeBuilder.tooDeep(source.positionOf(parser.offset));
    }
  }
  yield* parser.end();
}

function hasContent({ contents }: Document.Parsed): boolean {
  return contents !== null && contents.range[0] !== contents.range[1];
}

/** One slip makes the parser stumble over all that follows it, so only the first is a cause. */
function causesAmong(errors: readonly YAMLError[], source: SourceText): readonly YAMLError[] {
  const [first] = errors.toSorted((a, b) => a.pos[0] - b.pos[0]);
  if (!first) return [];
  const lastLine = source.positionOf(first.pos[1]).line;
  const tab = errors.find(
    ({ code, pos }) => code === 'TAB_AS_INDENT' && source.positionOf(pos[0]).line <= lastLine + 1,
  );
  return [tab ?? first];
}

function explain({ code, message }: YAMLError, line: string): string {
  const [, cause] = PASTED.find(([sign]) => sign.test(line)) ?? [];
  if (cause) return cause;
  if (code === 'TAB_AS_INDENT') return 'a tab is used for indentation; indent with spaces';
  const hint = code === 'BLOCK_AS_IMPLICIT_KEY' ? COLON_HINT : /quote$/.test(message) ? QUOTE_HINT : '';
  return `${message.charAt(0).toLowerCase()}${message.slice(1)}${hint}`;
}
