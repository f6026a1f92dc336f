import type { StackOptions } from '../options';
import { freePort, isPortTaken, LOOPBACK } from '../ports';

interface Address {
  readonly host: string;
  readonly port: number;
}

export interface GatewayAddresses {
  readonly open: Address;
  readonly public: Address;
}

/** Where each gateway listens. They are chosen here, so that one that restarts is found where it was. */
export async function gatewayAddresses(options: StackOptions): Promise<GatewayAddresses[]> {
  const { env, port, gatewayPort = 0, gateways = 1 } = options;
  const addresses: GatewayAddresses[] = [];
  while (addresses.length < gateways) {
    const isFirst = addresses.length === 0;
    addresses.push({
      open: await claim(env['NOETL_HOST'] || LOOPBACK, isFirst ? port : 0, '--port'),
      public: await claim(env['GATEWAY_HOST'] || LOOPBACK, isFirst ? gatewayPort : 0, '--gateway-port'),
    });
  }
  return addresses;
}

async function claim(host: string, port: number, flag: string): Promise<Address> {
  if (port !== 0 && (await isPortTaken(port, host))) {
    throw new Error(
      `Port ${port} on ${host} is in use: stop what listens there, or choose another port with ${flag}`,
    );
  }
  return { host, port: port || (await freePort()) };
}
