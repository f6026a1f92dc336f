import { BlockList, isIPv6 } from 'node:net';
const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');
export function isLoopback(host) {
  if (host === '127.0.0.1' || host.toLowerCase() === 'localhost') return true;
  return LOOPBACK.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}
/** For a host as a URL or the Host header has it, with its port. */
export function namesLoopback(host = '') {
  const [, ipv6, name] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d{1,5})?$/.exec(host) ?? [];
  return isLoopback(ipv6 ?? name ?? '');
}
