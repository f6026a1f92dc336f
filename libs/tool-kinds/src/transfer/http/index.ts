import { ToolError } from '@noetl/runner';
import { isMap, ownValue, stringifyJson, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import { optionalText, requiredText, type End, type Source, type Target } from '../end';
import { recordRows, recordText } from '../json-records';
import { inChunks, refuseRepeatedNames } from '../rows';

/** A transfer's own `timeout` is the one that users set. */
const REQUEST_TIMEOUT_SECONDS = 300;

export const read: Source = async (end, consume) => {
  const { data = null } = await request(end, { follow_redirects: true });
  const body = typeof data === 'string' ? tryParseJson(data) : data;
  if (body === undefined) throw new ToolError("The source's response is not JSON", { kind: 'parse' });
  const records = recordsAt(body, optionalText(end, 'data_path'));
  return consume(await recordRows(() => records, end));
};

export const write: Target = async (end, rows) => {
  if (end.mode !== 'append')
    throw new ToolError(`An http target cannot ${end.mode}; its mode must be append`);
  refuseRepeatedNames(rows.columns);
  let count = 0;
  for await (const chunk of inChunks(rows.batches(), end.chunkSize)) {
    const body = `[${chunk.map((row) => recordText(rows.columns, row)).join(',')}]`;
    await request(end, { method: optionalText(end, 'method') ?? 'POST', body });
    count += chunk.length;
  }
  return count;
};

async function request(end: End, extra: ValueMap): Promise<ValueMap> {
  const { call, fields, auth, signal } = end;
  const input = { ...fields, url: requiredText(end, 'url'), timeout: REQUEST_TIMEOUT_SECONDS, ...extra };
  return (await end.http.run({ ...call, input, auth, signal, sink: undefined })) as ValueMap;
}

function recordsAt(body: Value, path: string | undefined): string[] {
  const found = (path?.split('.') ?? []).reduce<Value | undefined>((value, key) => {
    if (Array.isArray(value)) return value[Number(key)];
    return isMap(value) ? ownValue(value, key) : undefined;
  }, body);
  if (found === undefined)
    throw new ToolError(`The response has nothing at the data_path "${path}"`, { kind: 'schema' });
  return [found].flat().map((record, index) => {
    if (isMap(record)) return stringifyJson(record);
    throw new ToolError(`Record ${index + 1} of the response is not a map; check data_path`, {
      kind: 'schema',
    });
  });
}
