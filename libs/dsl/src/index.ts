export type { FieldSpec, KindSpec, KindSpecs } from './kind-spec';
