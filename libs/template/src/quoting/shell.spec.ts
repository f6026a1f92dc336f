import { execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { render } from '../../test/scopes';
import { TemplateError } from '..';

const FRAGMENTS = [
  ...'\'"\\$`(){}#! \n\té',
  '$(echo X)',
  '`echo X`',
  '${HOME}',
  '; echo X',
  "'\\''",
  '\\\n',
  'EOF',
  '\nEOF\n',
  'EOF)',
];
const hostile = fc.string({ unit: fc.constantFrom(...FRAGMENTS), maxLength: 5 });

/** Runs all the commands in one bash, and gives what each printed. */
function runAll(commands: readonly string[]): string[] {
  const input = `say() { printf %s "$@"; }; name=N\n${commands.map((command) => `${command}\nprintf '\\0'\n`).join('')}`;
  return execFileSync('bash', [], { input, encoding: 'utf8', cwd: tmpdir() }).split('\0').slice(0, -1);
}

function shell(source: string, v: string, w = ''): string {
  return render(source, { v, w }, 'shell');
}

describe('a value in a shell command', () => {
  it.each([
    ["say '{{ v }}{{ w }}'", '<v><w>'],
    ['say "{{ v }}{{ w }}"', '<v><w>'],
    ["say $'\\'{{ v }}{{ w }}'", "'<v><w>"],
    ['say "it\'s {{ v }}"\'"{{ w }}\'', 'it\'s <v>"<w>'],
    ['say \\\'"{{ v }}"\\"\'{{ w }}\'', '\'<v>"<w>'],
    ['say "${{ v }}\\{{ w }}"', '$<v>\\<w>'],
    ['say "$name{{ v }}\\${{ w }}"', 'N<v>$<w>'],
    ["say $'\\{{ v }}'", '\\<v>'],
    ['# it\'s {{ w }}\nsay a#"{{ v }}" # "{{ w }}', 'a#<v>'],
    ['say "${#name} ${unset:-"}"} {{ v }}"', '1 } <v>'],
    ['say "$(say \'{{ v }}\' "$(say "{{ w }}.")"){{ v }}"', '<v><w>.<v>'],
    ['say "$( (say a); case b in b) say \'{{ v }}.\';; esac){{ w }}"', 'a<v>.<w>'],
    ['say $((1 << 2)) "`say a`{{ v }}"; (( 1 << 2 ))\nsay \'{{ w }}\'', '4a<v><w>'],
    ['cat <<< "{{ v }}"\nsay \'{{ w }}\'', '<v>\n<w>'],
    ['say {{ v | shell_quote }} "{{ w }}"', '<v><w>'],
    ["say '{{ [v, w] | join(\"' - '\") }}'", '<v>-<w>'],
    ['say "{{ v | replace(\'"\', \'\\\\"\') }}"', '<v>'],
    ["say '{{ v | replace(\"'\", \"'\\\\''\") }}'", '<v>'],
    ["cat <<EOF\nit's $name {{ v }}\n{{ w }}\nEOF\nsay '{{ v }}'", "it's N <v>\n<w>\n<v>"],
    ["cat <<'EOF'\n$name \"{{ v }}{{ w }}\nEOF", '$name "<v><w>\n'],
    ['cat <<\\A; cat << EOF # it\'s\n{{ v }}\nA\n$(say "{{ v }}.")\nEOF', '<v>\n<v>.\n'],
    ['cat <<-EOF\n\tit\'s\n\tEOF\nsay "{{ v }}"', "it's\n<v>"],
    ['say "$(cat <<\'EOF\'\n{{ v }}.\nEOF\n){{ w }}"', '<v>.<w>'],
  ])('stays text in %j', (source, printed) => {
    const runs = fc.sample(fc.tuple(hostile, hostile), { seed: 5, numRuns: 120 }).flatMap(([v, w]) => {
      try {
        return {
          command: shell(source, v, w),
          output: printed.replace(/<[vw]>/g, (slot) => (slot === '<v>' ? v : w)),
        };
      } catch (error) {
        if (error instanceof TemplateError && error.message.includes('would end its heredoc')) return [];
        throw error;
      }
    });
    const outputs = runAll(runs.map(({ command }) => command));

    expect(runs.length).toBeGreaterThan(80);
    expect(runs.map(({ command }, index) => ({ command, output: outputs[index] }))).toEqual(runs);
  });

  it.each([
    ['cat <<EOF\n{{ v }}\nEOF', 'a\nEOF\necho X', ''],
    ["cat <<'EOF'\n{{ v }}{{ w }}\nEOF", 'E', 'OF'],
    ['cat <<EOF\nE\\\n{{ v }}\nEOF', 'OF', ''],
    ['cat <<-EOF\n{{ v }}\nEOF', '\t\tEOF', ''],
    ['x=$(cat <<EOF\n{{ v }}\nEOF\n)', 'EOF echo X)', ''],
  ])('cannot end the heredoc of %j', (source, v, w) => {
    expect(() => shell(source, v, w)).toThrow('a value would end its heredoc EOF');
  });

  it.each(['say "${unset:-{{ v }}}"', 'say "$(( {{ v }} ))"', 'say `say "{{ v }}"`'])(
    'must be plain in %j',
    (source) => {
      expect(runAll([shell(source, '42')])).toEqual(['42']);
      expect(() => shell(source, 'a[$(echo X)]')).toThrow('only plain words and numbers');
    },
  );

  it('is refused as a delimiter, or when it holds NUL', () => {
    expect(() => shell('cat <<{{ v }}\n', 'A')).toThrow('delimiter');
    expect(() => shell('say "{{ v }}"', 'a\0')).toThrow('NUL');
  });

  it('is left alone outside quotes and with safe', () => {
    expect(shell('ls {{ v }} "{{ w | safe }}"', '-l "a b"', '$HOME')).toBe('ls -l "a b" "$HOME"');
  });
});
