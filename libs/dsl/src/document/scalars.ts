import { exactInteger } from '@noetl/template';
import type { ScalarNode } from './node';

// YAML 1.1 as Python reads it, which is what playbooks were written against. Dates, `.inf` and
// `.nan` have no JSON value, so they stay text.
const NULL = /^(?:~|null|Null|NULL|)$/;
const TRUE = /^(?:true|True|TRUE|yes|Yes|YES|on|On|ON)$/;
const FALSE = /^(?:false|False|FALSE|no|No|NO|off|Off|OFF)$/;
const INTEGER = /^[-+]?(?:0|[1-9][\d_]*|0b_*[01][01_]*|0x_*[\da-fA-F][\da-fA-F_]*)$/;
const OCTAL = /^[-+]?0[0-7_]+$/;
const BASE_SIXTY = /^[-+]?(?:[1-9][\d_]*(?::[0-5]?\d)+|\d[\d_]*(?::[0-5]?\d)+\.[\d_]*)$/;
const FLOAT = /^(?:[-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)(?:[eE][-+]\d+)?$/;
/** Python refuses longer numbers too, as converting them takes more than linear time. */
const LONGEST_NUMBER = 4300;

/** The value of an unquoted scalar. */
export function resolveScalar(text: string): ScalarNode['value'] {
  if (NULL.test(text)) return null;
  if (TRUE.test(text)) return true;
  if (FALSE.test(text)) return false;
  if (text.length > LONGEST_NUMBER) return text;

  const digits = text.replace(/^[-+]|_/g, '');
  const sign = text.startsWith('-') ? -1 : 1;
  if (INTEGER.test(text)) return exactInteger(BigInt(sign) * BigInt(digits));
  if (OCTAL.test(text)) return exactInteger(BigInt(sign) * BigInt(`0o${digits}`));
  if (!FLOAT.test(text) && !BASE_SIXTY.test(text)) return text;
  const number = digits.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  return Number.isFinite(number) ? sign * number : text;
}

/** A postcode such as `01234` or a time such as `12:30`, which YAML 1.1 turns into another number. */
export function isSurprisingNumber(text: string): boolean {
  return OCTAL.test(text) || BASE_SIXTY.test(text);
}
