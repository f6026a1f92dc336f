import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

/** Only tries: the caller prints the link too, for a machine that has no browser. */
export function openBrowser(link: string): void {
  const chosen = process.env['BROWSER']?.trim();
  if (chosen === 'none') return;
  const [program = 'xdg-open', ...args] = chosen ? wordsOf(chosen) : (OPENERS[process.platform] ?? []);
  const withLink = args.includes('%s') ? args.map((arg) => (arg === '%s' ? link : arg)) : [...args, link];
  spawn(program, withLink, { stdio: 'ignore', detached: true })
    .on('error', () => undefined)
    .unref();
}

/** No shell sees the link, so quotes around a path with spaces are read here. */
function wordsOf(command: string): string[] {
  return [...command.matchAll(/(["'])(.+?)\1|\S+/g)].map(([word, , quoted]) => quoted ?? word);
}
