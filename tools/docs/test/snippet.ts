import { compile } from '@noetl/dsl';
import { KIND_SPECS } from '@noetl/tool-kinds';
import { parse } from 'yaml';

const HEADER = 'apiVersion: noetl.io/v2\nkind: Playbook\nmetadata: { name: snippet }\n';
const ONE_STEP = 'workflow:\n  - step: snippet\n';
const DOCUMENT_KEYS = ['workload', 'keychain', 'auth', 'workbook', 'executor'];
const STEP_KEYS = ['tool', 'next', 'loop', 'sink'];

/** What a fragment cannot help, since it leaves out the steps and inputs around it. */
const LACKS_CONTEXT = /there is no step|is unreachable|has no default in the workload|is not a step, an arg/;

/** The errors and warnings of a YAML block, which is a playbook or a part of one. */
export function faultsOf(yaml: string): string[] {
  const playbook = asPlaybook(yaml);
  return compile(playbook, { file: 'snippet.yaml', kinds: KIND_SPECS })
    .diagnostics.map(({ message }) => message)
    .filter((message) => playbook === yaml || !LACKS_CONTEXT.test(message));
}

function asPlaybook(yaml: string): string {
  const content: object = parse(yaml);
  const has = (keys: string[]): boolean => keys.some((key) => key in content);
  const indented = (spaces: number): string => yaml.replace(/^(?=.)/gm, ' '.repeat(spaces));

  if (Array.isArray(content)) return `${HEADER}workflow:\n${yaml}`;
  if (has(['metadata'])) return yaml;
  if (has(['workflow'])) return HEADER + yaml;
  if (has(DOCUMENT_KEYS)) return HEADER + yaml + ONE_STEP;
  if (has(STEP_KEYS)) return HEADER + ONE_STEP + indented(4);
  // Loose values, of which only the templates can be checked.
  return `${HEADER}${ONE_STEP}    args:\n${indented(6)}`;
}
