import { type CorpusFile, describeFile } from '../corpus';

export function playbook(name: string, text: string): CorpusFile {
  return describeFile(name, name, ['postgres'], text);
}
