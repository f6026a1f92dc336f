import { Buffer } from 'node:buffer';

/** Turns a result into what a playbook can hold: JSON with exact integers. */
export function toValue(result) {
  return convert(result, 'result', new Set());
}

function convert(value, path, ancestors) {
  if (value === undefined || value === null) return null;
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      return Number.isFinite(value) ? value : null;
    case 'bigint':
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    case 'object':
      break;
    default:
      throw new TypeError(`${path} is a ${typeof value}, which a playbook cannot hold`);
  }
  if (ancestors.has(value)) throw new TypeError(`${path} contains itself`);
  ancestors.add(value);
  const converted = convertObject(value, path, (part, step) => convert(part, path + step, ancestors));
  ancestors.delete(value);
  return converted;
}

function convertObject(object, path, convertPart) {
  const mapOf = (entries) =>
    Object.fromEntries(
      entries
        .filter(([, part]) => part !== undefined)
        .map(([key, part]) => [key, convertPart(part, `.${key}`)]),
    );
  const keyOf = (key) => {
    const converted = convertPart(key, "'s key");
    return typeof converted === 'object' ? JSON.stringify(converted) : String(converted);
  };

  if (object instanceof Promise) throw new TypeError(`${path} is a promise; await it`);
  if (object instanceof Uint8Array || object instanceof ArrayBuffer)
    return Buffer.from(object).toString('base64');
  if (typeof object.toJSON === 'function') return convertPart(object.toJSON(), '');
  if (object instanceof Error) return { name: object.name, message: object.message };
  if (object instanceof RegExp) return String(object);
  if (object instanceof Map) return mapOf([...object].map(([key, part]) => [keyOf(key), part]));
  if (Symbol.iterator in object) return Array.from(object, (item, index) => convertPart(item, `[${index}]`));
  return mapOf(Object.entries(object));
}
