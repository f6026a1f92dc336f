import type { Credential, CredentialSource } from '@noetl/runner';
import { isMap, type Value } from '@noetl/template';
import { templateEnv } from './environment';
import { findFiles, isFolder } from './find-files';
import { InputError, readDataFile } from './input-files';

const DATA_FILE = /\.(?:json|ya?ml)$/i;

/** Credentials from files and folders of `{name, type, data}`. Of two with one name, the later wins. */
export function fileCredentials(paths: readonly string[], env: NodeJS.ProcessEnv): CredentialSource {
  const found = paths.flatMap((path) =>
    isFolder(path) ? readFolder(path) : readCredentials(path, readDataFile(path)),
  );
  const byName = new Map(found.map((credential) => [credential.name, credential]));
  return {
    credential: (name) => byName.get(name),
    variable: (name) =>
      name.startsWith('NOETL_SECRET_') ? env[name] : (templateEnv(env)[name] as string | undefined),
    howToAdd: 'pass its file with --credentials',
  };
}

/** A folder may hold playbooks and other files beside its credentials. */
function readFolder(folder: string): Credential[] {
  return [...findFiles(folder, DATA_FILE)].flatMap((file) => {
    const content = readDataFile(file);
    return [content].flat().some((entry) => isMap(entry) && 'name' in entry && 'data' in entry)
      ? readCredentials(file, content)
      : [];
  });
}

function readCredentials(file: string, content: Value): Credential[] {
  return [content].flat().map((entry) => {
    const { name, data, type, credential_type } = isMap(entry) ? entry : ({} as Record<string, Value>);
    const kind = type ?? credential_type ?? 'generic';
    if (typeof name === 'string' && typeof kind === 'string' && isMap(data))
      return { name, type: kind, data };
    throw new InputError(`${file}: a credential needs a "name", a "type" and a map "data"`);
  });
}
