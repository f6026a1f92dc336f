import { Command, Option } from 'commander';
import { run, type RunFlags } from './commands/run';
import { validate, type ValidateFlags } from './commands/validate';

/** The package's version, which the build writes in. */
declare const NOETL_VERSION: string;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function createProgram(): Command {
  const program = new Command('noetl')
    .description('Run YAML playbooks of HTTP, SQL, Python and shell steps.')
    .version(NOETL_VERSION, '--version')
    .enablePositionalOptions()
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();

  program
    .command('run')
    .alias('exec')
    .description('run a playbook')
    .argument('<playbook>', 'a file, with or without its extension, or a step of ./noetl.yaml')
    .option('--set <key=value>', 'set one workload key; repeats, and beats --payload', repeated)
    .option('--payload <json>', 'set workload keys from a JSON object; beats --input')
    .addOption(new Option('--workload <json>').hideHelp())
    .option('-i, --input <file>', 'set workload keys from a JSON or YAML file')
    .option('--merge', 'merge these into the defaults at every depth, not only at the top')
    .option('--credentials <file|dir>', 'read credentials from here; repeats', repeated)
    .option(
      '--catalog <dir>',
      "find sub-playbooks here (default: the playbook's folder, then this one)",
      repeated,
    )
    .option('-t, --target <step>', 'start at this step')
    .addOption(
      new Option('-r, --runtime <runtime>', 'where to run')
        .choices(['auto', 'local', 'distributed'])
        .default('auto'),
    )
    .option('-V, --version <version>', 'the version in a catalog; a file has only one')
    .option('--dry-run', 'validate and show the steps, but run nothing')
    .option('-v, --verbose', "show each step's result and each sub-playbook's steps")
    .option('-j, --json', 'print the outcome as one line of JSON, and all else on stderr')
    .action(async (reference: string, flags: RunFlags) => {
      process.exitCode = await run(reference, flags);
    });

  program
    .command('validate')
    .description('report every fault in playbooks, without running them')
    .argument('<file|dir...>', 'playbooks, or folders to search for them')
    .option('--strict', 'fail on warnings too')
    .option('-j, --json', 'print the findings as one line of JSON')
    .action((paths: string[], flags: ValidateFlags) => {
      process.exitCode = validate(paths, flags);
    });

  return program;
}
