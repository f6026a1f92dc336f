import { useFolder } from '../test/fixtures';
import { fileCredentials } from './credentials';

const folder = useFolder();
const credential = (name: string, token: string): string =>
  JSON.stringify({ name, type: 'bearer', data: { token } });

describe('credential files', () => {
  it('are read from JSON, YAML and lists, passing over other files in a folder', async () => {
    folder.write('a.json', credential('a', '1'));
    folder.write('more/b.yaml', `- ${credential('b', '2')}\n- ${credential('c', '3')}`);
    folder.write('playbook.yaml', 'workflow: []');
    const source = fileCredentials([folder.path], {});
    const found = await Promise.all(['a', 'b', 'c', 'd'].map((name) => source.credential(name)));
    expect(found.map((each) => each?.data['token'])).toEqual(['1', '2', '3', undefined]);
  });

  it('let the later of two with one name win', async () => {
    const files = ['old', 'new'].map((token) => folder.write(`${token}.json`, credential('a', token)));
    expect(await fileCredentials(files, {}).credential('a')).toMatchObject({ data: { token: 'new' } });
  });

  it('are refused by name when missing or incomplete', () => {
    const file = folder.write('bad.json', '{"name": "a"}');
    expect(() => fileCredentials([file], {})).toThrow(`${file}: a credential needs`);
    expect(() => fileCredentials([`${file}.gone`], {})).toThrow('there is no such file');
  });
});
