import { unescape } from 'node:querystring';
import { ToolError, type Auth, type Credential } from '@noetl/runner';
import { isMap, type ValueMap } from '@noetl/template';
import { readHeaders, type HeaderMap } from './request-headers';
import { textOf } from './url';

type Scheme = (credential: Credential) => ValueMap;

const bearer: Scheme = (credential) => ({
  authorization: `Bearer ${required(credential, 'token', 'access_token', 'value')}`,
});

const basic: Scheme = (credential) =>
  basicAuthorization(required(credential, 'username', 'user'), optional(credential, 'password') ?? '');

const apiKey: Scheme = (credential) => ({
  [optional(credential, 'header_name', 'header') ?? 'x-api-key']: required(
    credential,
    'api_key',
    'value',
    'key',
  ),
});

const header: Scheme = (credential) =>
  isMap(credential.data.headers)
    ? credential.data.headers
    : { [required(credential, 'header_name', 'header', 'name')]: required(credential, 'value') };

const SCHEMES = new Map([
  ['bearer', bearer],
  ['basic', basic],
  ['api_key', apiKey],
  ['header', header],
]);

/** The headers that prove who is asking: those of the task's credentials, over any userinfo in the URL. */
export function credentialHeaders({ credential, aliases }: Auth, url: URL): HeaderMap {
  const headers =
    url.username || url.password ? basicAuthorization(unescape(url.username), unescape(url.password)) : {};
  const credentials = credential ? [credential] : Object.values(aliases);
  // Among several aliases, some may be there only for templates to read.
  const proofs = credentials.map((each) => schemeOf(each)?.(each)).filter((proof) => proof !== undefined);
  if (credentials[0] && proofs.length === 0) {
    const { name, type } = credentials[0];
    const usable = [...SCHEMES.keys()].join(', ');
    throw new ToolError(`The credential "${name}" is of type ${type}, and http can use only: ${usable}`, {
      kind: 'auth',
    });
  }
  return readHeaders(proofs.reduce((all, proof) => ({ ...all, ...proof }), headers));
}

function schemeOf({ type, data }: Credential): Scheme | undefined {
  return SCHEMES.get(type) ?? ('access_token' in data ? bearer : undefined);
}

function basicAuthorization(user: string, password: string): ValueMap {
  return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
}

function optional({ data }: Credential, ...fields: string[]): string | undefined {
  return fields.map((field) => textOf(data[field] ?? '')).find((text) => text !== '');
}

function required(credential: Credential, field: string, ...aliases: string[]): string {
  const text = optional(credential, field, ...aliases);
  if (text === undefined)
    throw new ToolError(`The credential "${credential.name}" has no ${field}`, { kind: 'auth' });
  return text;
}
