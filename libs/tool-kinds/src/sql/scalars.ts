const FRACTION = /(?<=:\d\d\.)\d+/;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(\.\d+)?(?:([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?$/;

/** A decimal as a number where that keeps all of its digits, and otherwise as its text. */
export function decimalValue(text: string): number | string {
  const number = Number(text);
  const exact = significantDigits(number.toExponential()) === significantDigits(text);
  return exact && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}

/** JSON has no NaN or infinity, so these become text. */
export function floatValue(number: number): number | string {
  return Number.isFinite(number) ? number : String(number);
}

/** `03:04:05.12+02` as `03:04:05.120000+02:00`. */
export function isoTime(text: string): string {
  return text.replace(FRACTION, (digits) => digits.padEnd(6, '0')).replace(/[+-]\d\d$/, '$&:00');
}

/**
 * `2026-01-02 03:04:05` in ISO form, moved to UTC if it has an offset. What ISO cannot say, such as
 * `infinity` or a year BC, stays as it is.
 */
export function isoTimestamp(text: string): string {
  const match = TIMESTAMP.exec(text);
  if (!match) return text;
  const [, date, time, fraction = '', sign, hours, minutes = 0, seconds = 0] = match;
  if (!sign) return isoTime(`${date}T${time}${fraction}`);
  const offset = Number(`${sign}1`) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const utc = new Date(Date.parse(`${date}T${time}Z`) - offset * 1000);
  return isoTime(utc.toISOString().replace('.000Z', `${fraction}+00:00`));
}

function significantDigits(number: string): string {
  return number.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
}
