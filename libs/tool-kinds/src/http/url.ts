import { stringifyJson, type Value, type ValueMap } from '@noetl/template';
import { invalidInput, wrongType } from './invalid-input';

export function parseUrl(url: Value | undefined): URL {
  if (typeof url !== 'string') throw wrongType('url (or endpoint)', 'text', url);
  const parsed = parseWebAddress(url);
  if (!parsed)
    throw invalidInput('url (or endpoint) must be a valid address that starts with http:// or https://');
  return parsed;
}

export function parseWebAddress(address: string, base?: string): URL | undefined {
  const url = URL.parse(address, base);
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

/** Adds parameters to the URL's own, which stay as written unless a parameter has the same name. */
export function addQuery(url: URL, query: ValueMap): void {
  const added = urlEncoded(query);
  if (added.size === 0) return;
  const isReplaced = (pair: string): boolean =>
    [...new URLSearchParams(pair).keys()].some((name) => added.has(name));
  const own = url.search ? url.search.slice(1).split('&') : [];
  url.search = [...own.filter((pair) => !isReplaced(pair)), added.toString()].join('&');
}

export function urlEncoded(fields: ValueMap): URLSearchParams {
  return new URLSearchParams(
    formFields(fields).map(([name, value]): [string, string] => [name, textOf(value)]),
  );
}

/** The fields of a query or a form: a list repeats its name, and null is left out. */
export function formFields(fields: ValueMap): [string, Value][] {
  return Object.entries(fields).flatMap(([name, value]) =>
    (Array.isArray(value) ? value : [value])
      .filter((item) => item !== null)
      .map((item): [string, Value] => [name, item]),
  );
}

export function textOf(value: Value): string {
  return typeof value === 'string' ? value : stringifyJson(value);
}
