import { LineSplitter } from './line-splitter';

function split(chunks: Buffer[], pieceLength?: number): string[] {
  const lines: string[] = [];
  const splitter = new LineSplitter((line) => lines.push(line), pieceLength);
  for (const chunk of chunks) splitter.write(chunk);
  splitter.flush();
  return lines;
}

const byteByByte = (text: string) => [...Buffer.from(text)].map((byte) => Buffer.of(byte));

it('finds the same lines however the bytes arrive', () => {
  const text = 'naïve 🚀\r\n\nlast';
  expect(split([Buffer.from(text)])).toEqual(['naïve 🚀', '', 'last']);
  expect(split(byteByByte(text))).toEqual(['naïve 🚀', '', 'last']);
});

it('passes on an endless line in pieces of whole characters', () => {
  expect(split(byteByByte('ab🚀cdefghij'), 3)).toEqual(['ab🚀', 'cde', 'fghij']);
});
