import { Argument, Option, type Command } from 'commander';
import { RUNTIMES } from '../settings/config';
import { lazily } from './actions';
import { jsonOption } from './values';

export function addContextCommands(program: Command): void {
  const context = program.command('context').description('name servers, and choose one');
  context
    .command('add')
    .description('add a context, or change one')
    .argument('<name>')
    .requiredOption('--server-url <url>', 'its server')
    .addOption(new Option('--runtime <runtime>', 'where it runs playbooks').choices(RUNTIMES))
    .option('--auth0-domain <domain>', "its gateway's Auth0 domain")
    .option('--set-current', 'use it from now on')
    .action(lazily(({ addContext }) => addContext));
  context
    .command('list')
    .description('list the contexts')
    .addOption(jsonOption('print them as one line of JSON'))
    .action(lazily(({ listContexts }) => listContexts));
  context
    .command('current')
    .description('show the context in use')
    .addOption(jsonOption('print it as one line of JSON'))
    .action(lazily(({ showContext }) => showContext));
  context
    .command('use')
    .description('use a context from now on')
    .argument('<name>')
    .action(lazily(({ useContext }) => useContext));
  context
    .command('set-runtime')
    .description('choose where the current context runs playbooks')
    .addArgument(new Argument('<runtime>').choices(RUNTIMES))
    .action(lazily(({ setRuntime }) => setRuntime));
  context
    .command('delete')
    .description('forget a context')
    .argument('<name>')
    .action(lazily(({ deleteContext }) => deleteContext));
}
