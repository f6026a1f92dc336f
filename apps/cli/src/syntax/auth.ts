import { Option, type Command } from 'commander';
import { onGateway, onServer, withAllFlags } from './actions';
import { jsonOption, wholeNumber } from './values';

export function addAuthCommands(program: Command): void {
  const auth = program.command('auth').description('sign in to a gateway, and manage API tokens');
  addLogin(auth);
  inContext(auth.command('logout'))
    .description('end the session, and forget its token')
    .action(onGateway(({ logout }) => logout));
  addWhoami(auth);
  addTokens(auth.command('token').description('manage API tokens, for scripts and CI'));
  auth
    .command('link')
    .description('print a one-time link that signs in the local admin of "noetl up"')
    .addOption(jsonOption())
    .action(withAllFlags(({ printLink }) => printLink));
  auth
    .command('bootstrap')
    .description('bring the system credentials and playbooks, and the auth schema, up to date')
    .addOption(jsonOption())
    .action(onServer(({ bootstrap }) => bootstrap));
  addWhoami(program);
}

function addLogin(auth: Command): void {
  const login = auth.command('login').description('sign in with a browser or a token, and save the session');
  const ways = [
    new Option('--pkce', 'with a browser, which is the default'),
    new Option('--browser-pkce').hideHelp(),
    new Option('--token <token>', 'with an API token or a session token; - is stdin'),
    new Option('--auth0-token <token>', "with the provider's ID token; - is stdin"),
    new Option('--auth0-callback-url <url>', 'with the id_token in this URL; - is stdin'),
    new Option('--auth0 [token|url]', 'either of those two, or alone the browser'),
  ];
  for (const way of ways) {
    const others = ways.filter((other) => other !== way);
    login.addOption(way.conflicts(others.map((other) => other.attributeName())));
  }
  login
    .option('--auth0-domain <domain>', 'kept in the context; the gateway knows its own provider')
    .option('--session-duration-hours <n>', "the session's length (default: the gateway's)", wholeNumber(1))
    .option('--context <name>', 'the context to sign in to; it is added if it is new')
    .option('--no-save', 'print the token, and save nothing')
    .addOption(jsonOption('print the session, with its token, as one line of JSON'))
    .action(withAllFlags((commands) => commands.login));
}

function addWhoami(parent: Command): void {
  inContext(parent.command('whoami'))
    .description('show who is signed in, and with which roles')
    .action(onGateway(({ whoami }) => whoami));
}

function addTokens(token: Command): void {
  inContext(token.command('create'))
    .description('make an API token, which is shown once')
    .argument('<name>', 'what it is for')
    .requiredOption('--role <role>', 'the one role that it has')
    .option('--days <n>', 'how long it lasts', wholeNumber(1), 30)
    .action(onGateway(({ createToken }) => createToken));
  inContext(token.command('list'))
    .description("list your API tokens, or as an admin everyone's")
    .action(onGateway(({ listTokens }) => listTokens));
  inContext(token.command('revoke'))
    .description('end an API token for good')
    .argument('<id>', 'as the list shows it', wholeNumber(1))
    .action(onGateway(({ revokeToken }) => revokeToken));
}

function inContext(command: Command): Command {
  return command.option('--context <name>', 'use this context, not the current one').addOption(jsonOption());
}
