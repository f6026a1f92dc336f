const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

export function yamlBlocks(markdown: string): { line: number; yaml: string }[] {
  return [...markdown.matchAll(FENCE)]
    .filter(([, language]) => language === 'yaml')
    .map((match) => ({ line: markdown.slice(0, match.index).split('\n').length, yaml: match[2]! }));
}

export function relativeLinks(markdown: string): string[] {
  const prose = markdown.replace(FENCE, '').replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)]
    .map((match) => match[1]!)
    .filter((link) => !/^\w+:/.test(link));
}

/** The fragments that GitHub gives to the headings. */
export function anchors(markdown: string): string[] {
  return [...markdown.replace(FENCE, '').matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}
