import { randomUUID } from 'node:crypto';
import { isMap, stringifyJson, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import { invalidInput, wrongType } from './invalid-input';
import type { Payload } from './request-parts';
import { formFields, textOf, urlEncoded } from './url';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const MULTIPART_TYPE = 'multipart/form-data';

export interface EncodedBody {
  readonly content: string | Buffer;
  readonly contentType: string;
}

export function encodeBody({ field, value }: Payload, declaredType: string | undefined): EncodedBody {
  if (field === 'json') {
    return {
      content: isJsonDocument(value) ? value : stringifyJson(value),
      contentType: declaredType ?? JSON_TYPE,
    };
  }
  if (typeof value === 'string') {
    const contentType = declaredType ?? (isJsonDocument(value) ? JSON_TYPE : 'text/plain; charset=utf-8');
    return { content: value, contentType };
  }

  const mediaType = declaredType?.toLowerCase();
  if (mediaType?.startsWith(MULTIPART_TYPE)) return encodeMultipart(asForm(value));
  if (field === 'form' || mediaType?.startsWith(FORM_TYPE)) {
    return { content: urlEncoded(asForm(value)).toString(), contentType: declaredType ?? FORM_TYPE };
  }
  return { content: stringifyJson(value), contentType: declaredType ?? JSON_TYPE };
}

/** Whether the value is already the JSON text of a map or a list, as `tojson` gives. */
function isJsonDocument(value: Value): value is string {
  return typeof value === 'string' && /^\s*[[{]/.test(value) && tryParseJson(value) !== undefined;
}

function asForm(value: Value): ValueMap {
  if (!isMap(value)) throw wrongType('The body of a form', 'a map', value);
  return value;
}

function encodeMultipart(form: ValueMap): EncodedBody {
  const boundary = `noetl-${randomUUID()}`;
  const pieces = formFields(form).flatMap(([name, value]) => [
    `--${boundary}\r\n`,
    ...encodePart(name, value),
    '\r\n',
  ]);
  return {
    content: Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece))),
    contentType: `${MULTIPART_TYPE}; boundary=${boundary}`,
  };
}

function encodePart(name: string, value: Value): [head: string, content: string | Buffer] {
  const disposition = `Content-Disposition: form-data; name=${quote(name)}`;
  if (!isMap(value) || typeof value.filename !== 'string') return [`${disposition}\r\n\r\n`, textOf(value)];

  const { filename, content, content_base64: base64 } = value;
  const type = textOf(value.content_type ?? 'application/octet-stream');
  if (/[\r\n]/.test(type)) throw invalidInput(`The content_type of the file "${name}" holds a line break`);
  if (content === undefined && typeof base64 !== 'string') {
    throw invalidInput(`The file "${name}" needs content or content_base64`);
  }
  return [
    `${disposition}; filename=${quote(filename)}\r\nContent-Type: ${type}\r\n\r\n`,
    typeof base64 === 'string' ? Buffer.from(base64, 'base64') : textOf(content ?? ''),
  ];
}

function quote(text: string): string {
  return `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
