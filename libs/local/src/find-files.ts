import { readdirSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';

export const YAML_FILE = /\.ya?ml$/i;

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The matching files under a folder, nearest first. It passes over hidden folders, packages and links to folders. */
export function* findFiles(root: string, pattern: RegExp): Generator<string> {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of listing(folder)) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const path = join(folder, entry.name);
      if (entry.isDirectory()) folders.push(path);
      else if (pattern.test(entry.name) && isFile(path)) yield path;
    }
  }
}

function listing(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}
