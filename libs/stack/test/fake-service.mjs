// Stands in for any service. It logs its environment and its end, and MISBEHAVE names a fault.
import { createServer } from 'node:http';

const { SERVICE, MISBEHAVE, NOETL_HOST, NOETL_PORT } = process.env;

if (MISBEHAVE?.startsWith('exit ')) {
  console.error(`${SERVICE} has a complaint`);
  process.exit(Number(MISBEHAVE.slice('exit '.length)));
}

const stop = () => {
  if (MISBEHAVE === 'never stop') return;
  console.log(`stopped ${SERVICE}`);
  process.exit(0);
};
process.on('SIGTERM', stop).on('disconnect', stop);
console.log(JSON.stringify(process.env));

const server = createServer((_request, response) => response.end(`${process.pid}`));
server.listen(Number(NOETL_PORT ?? 0), NOETL_HOST ?? '127.0.0.1', () => {
  if (MISBEHAVE === 'never ready') return;
  process.send({ ready: true, ...(NOETL_PORT && { api_url: `http://${NOETL_HOST}:${NOETL_PORT}` }) });
});
