import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Alias,
  type ParsedNode,
  type Range,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { FILE_START, PlaybookError, type Diagnostics, type Position } from '../diagnostic';
import { DOCUMENT_LIMITS, inMebibytes } from '../limits';
import { itemsOf, scalarNode, type Entry, type MapNode, type Node, type ScalarNode } from './node';
import { isSurprisingNumber, resolveScalar } from './scalars';
import { TagLocator } from './tag-locator';

export interface SourceText {
  readonly text: string;
  positionOf(offset: number): Position;
}

interface Anchored {
  readonly node: Node;
  readonly bytes: number;
  readonly height: number;
}

/** What a value costs beyond its text, so that aliases of empty lists count too. */
const BYTES_PER_NODE = 32;
const TYPED_TAG = /^tag:yaml\.org,2002:(?:int|float|bool|null)$/;

/** Turns the YAML library's tree into `Node`s, keeping count of what aliases add. */
export class TreeBuilder {
  readonly #anchors = new Map<string, Anchored>();
  #bytes = 0;
  #aliasedBytes = 0;
  #deepest = 0;

  constructor(
    private readonly source: SourceText,
    private readonly diagnostics: Diagnostics,
  ) {}

  static tooDeep(at: Position): PlaybookError {
    return new PlaybookError(
      `values are nested deeper than the limit of ${DOCUMENT_LIMITS.nesting} levels`,
      at,
    );
  }

  build(yaml: ParsedNode | null, depth = 0, nearby: Position = FILE_START): Node {
    if (!yaml) return scalarNode(null, nearby);
    const at = this.source.positionOf(yaml.range[0]);
    if (isAlias(yaml)) return this.#alias(yaml, at, depth);

    const before = { bytes: this.#bytes, deepest: this.#deepest };
    if (depth > DOCUMENT_LIMITS.nesting) throw TreeBuilder.tooDeep(at);
    this.#bytes += BYTES_PER_NODE;
    this.#deepest = depth;
    const node: Node = isScalar(yaml)
      ? this.#scalar(yaml, at)
      : isSeq(yaml)
        ? { kind: 'list', at, items: yaml.items.map((item) => this.build(item, depth + 1, at)) }
        : this.#map(yaml, at, depth);
    if (yaml.anchor) {
      this.#anchors.set(yaml.anchor, {
        node,
        bytes: this.#bytes - before.bytes,
        height: this.#deepest - depth,
      });
    }
    this.#deepest = Math.max(this.#deepest, before.deepest);
    return node;
  }

  #alias({ source: name }: Alias, at: Position, depth: number): Node {
    const anchored = this.#anchors.get(name);
    if (!anchored)
      throw new PlaybookError(`the alias *${name} has no complete anchor &${name} before it`, at);
    this.#bytes += anchored.bytes;
    this.#aliasedBytes += anchored.bytes;
    this.#deepest = Math.max(this.#deepest, depth + anchored.height);
    if (this.#deepest > DOCUMENT_LIMITS.nesting) throw TreeBuilder.tooDeep(at);
    if (this.#aliasedBytes > DOCUMENT_LIMITS.aliasExpansionBytes) {
      throw new PlaybookError(
        `aliases expand past the limit of ${inMebibytes(DOCUMENT_LIMITS.aliasExpansionBytes)}`,
        at,
      );
    }
    return anchored.node;
  }

  #scalar(yaml: Scalar.Parsed, at: Position): ScalarNode {
    const text = yaml.source;
    const typed = yaml.tag ? TYPED_TAG.test(yaml.tag) : yaml.type === 'PLAIN';
    const value = typed ? resolveScalar(text) : text;
    this.#bytes += text.length;
    if (yaml.tag?.startsWith('!')) this.diagnostics.warn(at, `the YAML tag ${yaml.tag} is ignored`);
    if (typeof value !== 'string' && isSurprisingNumber(text)) {
      this.diagnostics.warn(at, `YAML reads ${text} as the number ${value}; quote it to keep it as written`);
    }
    const locate = locator(this.source, text, yaml.range);
    return { kind: 'scalar', at, value, text, isBlock: yaml.type === 'BLOCK_LITERAL', locate };
  }

  #map(yaml: YAMLMap.Parsed, at: Position, depth: number): Node {
    const merges: MapNode[][] = [];
    const own = new Map<string, Entry>();
    for (const { key, value } of yaml.items) {
      const keyNode = isScalar(key) && !key.anchor ? this.#key(key) : this.build(key, depth + 1, at);
      if (keyNode.kind !== 'scalar') {
        const unquotedTemplate = yaml.flow && isMap(key);
        this.diagnostics.error(
          at,
          unquotedTemplate ? 'a value that starts with {{ must be quoted' : 'a key must be text',
        );
        return scalarNode('', at);
      }
      const node = this.build(value, depth + 1, keyNode.at);
      if (isScalar(key) && key.type === 'PLAIN' && key.source === '<<') {
        merges.push(this.#mapsToMerge(node).reverse());
        continue;
      }
      if (own.has(keyNode.text))
        this.diagnostics.warn(keyNode.at, `"${keyNode.text}" is repeated; the last one wins`);
      own.set(keyNode.text, { keyAt: keyNode.at, node });
    }
    const merged = merges.flat().flatMap((map) => [...map.entries]);
    const entries = merged.length > 0 ? new Map([...merged, ...own]) : own;
    return { kind: 'map', at, entries };
  }

  /** A key is always its text: `on` does not turn into `true`. */
  #key({ source, range }: Scalar.Parsed): ScalarNode {
    this.#bytes += source.length;
    return scalarNode(source, this.source.positionOf(range[0]));
  }

  #mapsToMerge(node: Node): MapNode[] {
    const maps = itemsOf(node).filter((item) => item.kind === 'map');
    if (maps.length < itemsOf(node).length)
      this.diagnostics.error(node.at, '"<<" merges a map or a list of maps');
    return maps;
  }
}

function locator(source: SourceText, text: string, [start, end]: Range): ScalarNode['locate'] {
  let tags: TagLocator | undefined;
  return (offset) => {
    tags ??= new TagLocator(text, source.text.slice(start, end));
    return source.positionOf(start + tags.offsetInSource(offset));
  };
}
