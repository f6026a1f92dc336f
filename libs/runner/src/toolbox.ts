import type { Tool, ToolHost, ToolKind } from './tool';
import { ToolError } from './tool-error';

/** Opens each kind's tool on first use, and keeps it for the life of the process. */
export class Toolbox {
  readonly #kinds: ReadonlyMap<string, ToolKind>;
  readonly #opened = new Map<string, Promise<Tool>>();

  constructor(
    kinds: readonly ToolKind[],
    readonly host: ToolHost,
  ) {
    this.#kinds = new Map(kinds.map((kind) => [kind.spec.name, kind]));
  }

  kind(name: string): ToolKind {
    const kind = this.#kinds.get(name);
    if (!kind) throw new ToolError(`the ${name} kind is not available here`, { code: 'UNSUPPORTED' });
    return kind;
  }

  open(name: string): Promise<Tool> {
    const tool = this.#opened.get(name) ?? this.kind(name).open(this.host);
    this.#opened.set(name, tool);
    return tool;
  }

  async release(executionId: string): Promise<void> {
    await Promise.all((await this.#tools()).map(async (tool) => tool.release?.(executionId)));
  }

  async close(): Promise<void> {
    const tools = await this.#tools();
    this.#opened.clear();
    await Promise.all(tools.map((tool) => tool.close()));
  }

  /** A tool that failed to open has already failed the task that wanted it. */
  async #tools(): Promise<Tool[]> {
    const settled = await Promise.allSettled(this.#opened.values());
    return settled.flatMap((tool) => (tool.status === 'fulfilled' ? [tool.value] : []));
  }
}
