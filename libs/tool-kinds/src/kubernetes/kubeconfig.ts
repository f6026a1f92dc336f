import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import type * as Kubernetes from '@kubernetes/client-node';
import { ToolError, type ToolHost } from '@noetl/runner';

export type Sdk = typeof Kubernetes;

export async function loadSdk(): Promise<Sdk> {
  try {
    return await import('@kubernetes/client-node');
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new ToolError(
      'Jobs need a client that is not installed. Run: npm install @kubernetes/client-node@1',
      {
        code: 'K8S_CLIENT_MISSING',
      },
    );
  }
}

/** Where kubectl looks, but with no fallback to a port on this machine. */
export function loadConfig(sdk: Sdk, { settings, workingDirectory }: ToolHost): Kubernetes.KubeConfig {
  const { KUBECONFIG, HOME, KUBERNETES_SERVICE_HOST } = settings;
  const candidates = KUBECONFIG ? KUBECONFIG.split(delimiter) : [HOME && join(HOME, '.kube', 'config')];
  const files = candidates
    .flatMap((file) => (file ? resolve(workingDirectory, file) : []))
    .filter(existsSync);
  const config = merge(
    sdk,
    files.map((file) => readConfig(sdk, file)),
  );
  if (!KUBECONFIG && files.length === 0 && KUBERNETES_SERVICE_HOST) config.loadFromCluster();
  if (config.getCurrentCluster()) return config;
  throw new ToolError(
    'There is no Kubernetes cluster to use: set KUBECONFIG to a file with a current context',
    {
      code: 'K8S_CONFIG',
    },
  );
}

function readConfig(sdk: Sdk, file: string): Kubernetes.KubeConfig {
  const config = new sdk.KubeConfig();
  try {
    config.loadFromFile(file);
  } catch {
    // The parser's message quotes the file, tokens included.
    throw new ToolError(`${file} cannot be read as a kubeconfig`, { code: 'K8S_CONFIG' });
  }
  return config;
}

/** The first file to define a name wins. The client's own merge refuses a name that comes twice. */
function merge(sdk: Sdk, parts: readonly Kubernetes.KubeConfig[]): Kubernetes.KubeConfig {
  const config = new sdk.KubeConfig();
  config.loadFromOptions({
    clusters: parts.flatMap(({ clusters }) => clusters),
    users: parts.flatMap(({ users }) => users),
    contexts: parts.flatMap(({ contexts }) => contexts),
    currentContext: parts.map(({ currentContext }) => currentContext).find(Boolean) ?? '',
  });
  return config;
}
