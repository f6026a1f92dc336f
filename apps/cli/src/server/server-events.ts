export interface ServerEvent {
  readonly id?: string;
  readonly event?: string;
  readonly data: string;
}

/** The events in a stream of text. One that the stream breaks off in is dropped. */
export async function* readEvents(chunks: AsyncIterable<string>): AsyncGenerator<ServerEvent> {
  let unfinished = '';
  let fields: Record<string, string> = {};
  for await (const chunk of chunks) {
    const lines = (unfinished + chunk).split(/\r?\n/);
    unfinished = lines.pop() ?? '';
    for (const line of lines) {
      const [, name, value = ''] = /^(id|event|data): ?(.*)$/s.exec(line) ?? [];
      if (name) fields[name] = value;
      if (line !== '') continue;
      if (fields['data'] !== undefined) yield { ...fields, data: fields['data'] };
      fields = {};
    }
  }
}
