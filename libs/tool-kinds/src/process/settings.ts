import { ToolError, type ToolHost } from '@noetl/runner';

/** A setting that counts something, such as connections or bytes. */
export function countSetting(settings: ToolHost['settings'], name: string, fallback: number): number {
  const text = settings[name]?.trim();
  if (!text) return fallback;
  if (!/^[1-9]\d*$/.test(text)) throw new ToolError(`${name} must be a whole number above 0, not "${text}"`);
  return Number(text);
}
