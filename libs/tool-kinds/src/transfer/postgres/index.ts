export { read } from './source';
export { write } from './target';
