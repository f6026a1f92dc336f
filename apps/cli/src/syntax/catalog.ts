import { Option, type Command } from 'commander';
import { onServer } from './actions';
import { jsonOption } from './values';

export function addCatalogCommands(program: Command): void {
  const register = program.command('register').description('add playbooks or credentials to the server');
  fromFiles(register.command('playbook'))
    .description('check playbooks, and add a version of each')
    .action(onServer(({ registerPlaybooks }) => registerPlaybooks));
  fromFiles(register.command('credential'))
    .description('add credentials, or replace those with their names')
    .action(onServer(({ registerCredentials }) => registerCredentials));

  addList(program);

  const catalog = program.command('catalog').description('register, get and list entries of the catalog');
  catalog
    .command('register')
    .description('register a playbook or a credential, whichever the file holds')
    .argument('<file>')
    .addOption(jsonOption())
    .action(onServer(({ registerFile }) => registerFile));
  catalog
    .command('get')
    .description('print the text of an entry')
    .argument('<path>', 'PATH or PATH@VERSION')
    .addOption(jsonOption())
    .action(onServer(({ getEntry }) => getEntry));
  addList(catalog);

  program
    .command('get')
    .description('show a credential')
    .command('credential')
    .description('show a credential, without its secrets unless asked')
    .argument('<name>', 'its name or id')
    .option('--include-data', 'show its secrets too')
    .addOption(jsonOption())
    .action(onServer(({ getCredential }) => getCredential));

  program
    .command('rotate')
    .description('move credentials to a new encryption key')
    .command('credentials')
    .description("encrypt every credential under the server's current key")
    .addOption(jsonOption())
    .action(onServer(({ rotateCredentials }) => rotateCredentials));
}

function addList(parent: Command): void {
  parent
    .command('list')
    .description('list playbooks, credentials or executions')
    .argument('<type>', 'playbooks, credentials, executions, or another kind of catalog entry')
    .addOption(jsonOption())
    .action(onServer(({ list }) => list));
}

function fromFiles(command: Command): Command {
  return command
    .addOption(new Option('-f, --file <file>', 'this file').conflicts('directory'))
    .option('-d, --directory <dir>', 'all in this folder and below it')
    .addOption(jsonOption());
}
