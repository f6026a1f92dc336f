/** `NATS_URL`, which may list several servers, with the login of `NATS_USER` and `NATS_PASSWORD` in it. */
export function natsUrl(env: NodeJS.ProcessEnv): string {
  const { NATS_URL: servers = '', NATS_USER: user, NATS_PASSWORD: password } = env;
  const withLogin = (server: string): string => {
    const address = server.includes('://') ? server : `nats://${server}`;
    if (!URL.canParse(address)) throw new Error('NATS_URL must be a URL such as nats://host:4222');
    const url = new URL(address);
    if (user) url.username = encodeURIComponent(user);
    if (password) url.password = encodeURIComponent(password);
    return url.href;
  };
  return servers
    .split(',')
    .map((server) => withLogin(server.trim()))
    .join(',');
}
