export { compileFile, FolderCatalog, playbookFileAt } from './catalog';
export { fileCredentials } from './credentials';
export { findFiles, isFile, isFolder, YAML_FILE } from './find-files';
export { InputError, readDataFile, readInputFile } from './input-files';
export type { RunInfo, RunListener } from './local-run';
export { runPlaybook, type RunOptions } from './run-playbook';
