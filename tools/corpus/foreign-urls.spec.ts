import { foreignUrls } from './foreign-urls';
import { playbook } from './test/playbook';

const found = (text: string) => foreignUrls(playbook('arcs/a.yaml', text));

describe('foreignUrls', () => {
  it('lets loopback, comments and descriptions pass', () => {
    const text = `
      # https://comment.example.com
      desc: see https://docs.example.com
      urls: [http://127.0.0.1:5555/x, 'postgresql://u:p@localhost:5432/db', '{{ base }}/x']`;
    expect(found(text)).toEqual([]);
  });

  it.each([
    ['url: https://api.example.com/x', 'https://api.example.com'],
    ['url: http://127.0.0.1.example.com/', 'http://127.0.0.1.example.com'],
    ['url: http://localhost@example.com/', 'http://localhost@example.com'],
    ['url: http://{{ host }}/x', 'http://{{'],
    ['code: "get(\\"ht\\\n  tps://example.com\\")"', 'https://example.com'],
    ['copy: [gs://bucket/key]', 'gs://bucket'],
  ])('finds the origin in %j', (text, origin) => {
    expect(found(text)).toEqual([origin]);
  });
});
