import { TemplateSyntaxError } from '../errors';
import { unknownName } from '../suggest';
import type { Application, Binder, Branch, Expression, Pattern, Statement } from './ast';
import { CONSTANTS, ExpressionParser } from './expression-parser';
import { tokenizeExpression, tokenizeTemplate } from './lexer';
import { TokenStream } from './token-stream';

const OPENING_TAGS = ['if', 'for', 'set', 'with', 'filter', 'do', 'raw'];
const CLOSING_TAGS = ['elif', 'else', 'endif', 'endfor', 'endset', 'endwith', 'endfilter', 'endraw'];
const UNSUPPORTED_TAGS = ['macro', 'call', 'include', 'import', 'from', 'extends', 'block', 'autoescape'];

export function parseTemplate(source: string): Statement[] {
  return new StatementParser(new TokenStream(tokenizeTemplate(source))).statements([]);
}

/** Parses an expression that stands without braces. */
export function parseExpression(source: string): Expression {
  const tokens = new TokenStream(tokenizeExpression(source));
  const expression = new ExpressionParser(tokens).tuple();
  if (tokens.peek().kind !== 'end') throw tokens.unexpected('the end of the expression');
  return expression;
}

class StatementParser {
  readonly #tokens: TokenStream;
  readonly #expressions: ExpressionParser;

  constructor(tokens: TokenStream) {
    this.#tokens = tokens;
    this.#expressions = new ExpressionParser(tokens);
  }

  /** Statements up to the end of the source, or up to a tag named in `closers`. */
  statements(closers: readonly string[]): Statement[] {
    const body: Statement[] = [];
    const atCloser = (): boolean =>
      this.#tokens.sees('{%') && closers.some((name) => this.#tokens.sees(name, 1));
    while (this.#tokens.peek().kind !== 'end' && !atCloser()) {
      const { kind, text, offset } = this.#tokens.take();
      if (kind === 'text') {
        body.push({ kind, text, offset });
      } else if (text === '{{') {
        body.push({ kind: 'output', value: this.#expressions.tuple(), offset });
        this.#tokens.expect('}}');
      } else {
        body.push(this.#tag(offset, closers));
        this.#tokens.expect('%}');
      }
    }
    return body;
  }

  #tag(offset: number, closers: readonly string[]): Statement {
    const name = this.#tokens.expectName("a tag's name");
    switch (name) {
      case 'if':
        return this.#if(offset);
      case 'for':
        return this.#for(offset);
      case 'set':
        return this.#set(offset);
      case 'with':
        return this.#with(offset);
      case 'filter':
        return {
          kind: 'output',
          value: this.#capture('filter', offset, [this.#expressions.filter()]),
          offset,
        };
      case 'do':
        return { kind: 'do', value: this.#expressions.tuple(), offset };
      default:
        throw new TemplateSyntaxError(describeStrayTag(name, closers), offset);
    }
  }

  /** From the end of one tag to the name of the next that continues or closes the block. */
  #block(tag: string, offset: number, continuations: readonly string[] = []): Statement[] {
    this.#tokens.expect('%}');
    const body = this.#tokens.nested(() => this.statements([...continuations, `end${tag}`]));
    if (this.#tokens.accept('{%')) return body;
    throw new TemplateSyntaxError(`'{% ${tag} %}' is never closed with '{% end${tag} %}'`, offset);
  }

  #lastBlock(tag: string, offset: number): Statement[] {
    const body = this.#block(tag, offset);
    this.#tokens.expect(`end${tag}`);
    return body;
  }

  #otherwise(tag: string, offset: number): Statement[] {
    return this.#tokens.take().text === 'else' ? this.#lastBlock(tag, offset) : [];
  }

  #if(offset: number): Statement {
    const branches: Branch[] = [];
    do {
      branches.push({
        condition: this.#expressions.tuple(),
        body: this.#block('if', offset, ['elif', 'else']),
      });
    } while (this.#tokens.accept('elif'));
    return { kind: 'if', branches, otherwise: this.#otherwise('if', offset), offset };
  }

  #for(offset: number): Statement {
    const pattern = this.#pattern();
    this.#tokens.expect('in');
    const items = this.#expressions.tuple(() => this.#expressions.disjunction());
    const condition = this.#tokens.accept('if') ? this.#expressions.expression() : undefined;
    const body = this.#block('for', offset, ['else']);
    return {
      kind: 'for',
      pattern,
      items,
      condition,
      body,
      otherwise: this.#otherwise('for', offset),
      offset,
    };
  }

  #set(offset: number): Statement {
    const value = (): Expression =>
      this.#tokens.accept('=') ? this.#expressions.tuple() : this.#capture('set', offset, []);
    if (!this.#tokens.sees('.', 1)) return { kind: 'set', pattern: this.#pattern(), value: value(), offset };
    const namespace = this.#variable();
    this.#tokens.expect('.');
    const attribute = this.#tokens.expectName("a name after '.'");
    return { kind: 'set-attribute', namespace, attribute, value: value(), offset };
  }

  #with(offset: number): Statement {
    const binders: Binder[] = [];
    while (!this.#tokens.sees('%}')) {
      if (binders.length > 0) this.#tokens.expect(',');
      const pattern = this.#pattern();
      this.#tokens.expect('=');
      binders.push({ pattern, value: this.#expressions.expression() });
    }
    return { kind: 'with', binders, body: this.#lastBlock('with', offset), offset };
  }

  /** A block as an expression: the text that it writes, passed through filters. */
  #capture(tag: string, offset: number, filters: Application[]): Expression {
    while (this.#tokens.accept('|')) filters.push(this.#expressions.filter());
    const span = { offset, end: this.#tokens.peek().end };
    return filters.reduce<Expression>(
      (subject, filter) => ({ kind: 'filter', subject, ...filter, ...span }),
      {
        kind: 'capture',
        body: this.#lastBlock(tag, offset),
        ...span,
      },
    );
  }

  #pattern(): Pattern {
    const first = this.#patternItem();
    if (!this.#tokens.sees(',')) return first;
    const items = [first];
    while (this.#tokens.accept(',') && !this.#tokens.sees(')')) items.push(this.#patternItem());
    return items;
  }

  #patternItem(): Pattern {
    if (!this.#tokens.accept('(')) return this.#variable();
    const pattern = this.#tokens.nested(() => this.#pattern());
    this.#tokens.expect(')');
    return pattern;
  }

  #variable(): string {
    if (CONSTANTS.has(this.#tokens.peek().text)) throw this.#tokens.unexpected("a variable's name");
    return this.#tokens.expectName("a variable's name");
  }
}

function describeStrayTag(name: string, closers: readonly string[]): string {
  if (UNSUPPORTED_TAGS.includes(name)) return `'{% ${name} %}' is not available in playbooks`;
  if (!CLOSING_TAGS.includes(name)) return unknownName('tag', name, [...closers, ...OPENING_TAGS]);
  const expected = closers.at(-1);
  return expected
    ? `expected '{% ${expected} %}' but found '{% ${name} %}'`
    : `'{% ${name} %}' has no block to end`;
}
