import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { ToolError } from '@noetl/runner';
import type { RawResponse } from './exchange';
import { tooLarge } from './failures';
import { describeRequest, type HttpRequest } from './request';

type Decompressor = (body: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

/** The body as it was before the server compressed it. Work stops as soon as it passes `maxBytes`. */
export async function decompress(
  request: HttpRequest,
  response: RawResponse,
  maxBytes: number,
): Promise<Buffer> {
  const encodings = response.headers['content-encoding']?.toLowerCase().split(',') ?? [];
  let { body } = response;
  for (const encoding of encodings.map((name) => name.trim()).reverse()) {
    const decompressor = body.length > 0 && decompressorFor(encoding, body);
    if (!decompressor) continue;
    body = await decompressor(body, { maxOutputLength: maxBytes }).catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(request, maxBytes);
      throw new ToolError(
        `The response to ${describeRequest(request)} is not valid ${encoding}: ${cause.message}`,
        {
          kind: 'parse',
          code: 'BAD_ENCODING',
        },
      );
    });
  }
  return body;
}

function decompressorFor(encoding: string, body: Buffer): Decompressor | undefined {
  switch (encoding) {
    case 'gzip':
    case 'x-gzip':
      return promisify(gunzip);
    case 'br':
      return promisify(brotliDecompress);
    case 'deflate':
      // Some servers leave out the zlib header that the name calls for.
      return promisify((body.readUInt8(0) & 0x0f) === 8 ? inflate : inflateRaw);
    default:
      return undefined;
  }
}
