/** An object as the API's JSON has it. Only what the stand-in itself reads is typed. */
export interface KubernetesObject {
  readonly metadata: {
    readonly name: string;
    readonly namespace?: string;
    readonly uid?: string;
    readonly annotations?: Record<string, string>;
    readonly ownerReferences?: readonly { readonly uid: string }[];
  };
  readonly spec?: object;
  status?: object;
}

/** The body of every refusal. */
export function statusObject(code: number, message: string): object {
  return { apiVersion: 'v1', kind: 'Status', status: 'Failure', code, message };
}
