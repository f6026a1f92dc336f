import type * as S3 from '@aws-sdk/client-s3';
import type { Upload } from '@aws-sdk/lib-storage';
import { ToolError, unlessAborted, type Credential } from '@noetl/runner';
import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { addAbortSignal, type Readable } from 'node:stream';
import { loadClient, storeFailure } from '../storage/failures';
import {
  parseObjectUri,
  parsePrefix,
  type ObjectContent,
  type ObjectPage,
  type ObjectStore,
  type PageRequest,
} from '../storage/object-store';
import { accessFields } from './access-key';

interface Location {
  readonly endpoint?: string;
  readonly region: string;
}

type Sdk = typeof S3 & { readonly Upload: typeof Upload };

/** Shared, so that a store is cheap to open. Their idle connections do not keep a process alive. */
const AGENTS = {
  httpAgent: new HttpAgent({ keepAlive: true, timeout: 5000 }),
  httpsAgent: new HttpsAgent({ keepAlive: true, timeout: 5000 }),
};

export class S3Store implements ObjectStore {
  private constructor(
    private readonly sdk: Sdk,
    private readonly config: S3.S3ClientConfig,
  ) {}

  static async open(credential: Credential | undefined, defaults: Location): Promise<S3Store> {
    // The notice is about later releases of the client than the one that we name.
    process.env['AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED'] ??= 'true';
    const [s3, { Upload }] = await loadClient('@aws-sdk/client-s3@3.1193 @aws-sdk/lib-storage@3.1184', () =>
      Promise.all([import('@aws-sdk/client-s3'), import('@aws-sdk/lib-storage')]),
    );
    return new S3Store({ ...s3, Upload }, configOf(credential, defaults));
  }

  async *get(uri: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
    try {
      const { Body } = await this.#client(signal).send(new this.sdk.GetObjectCommand(targetOf(uri)));
      yield* addAbortSignal(signal, Body as Readable);
    } catch (error) {
      throw storeFailure(error, `download ${uri}`, signal);
    }
  }

  async put(uri: string, content: ObjectContent, signal: AbortSignal): Promise<void> {
    const target = targetOf(uri);
    const body = content.open();
    try {
      const params = { ...target, Body: body, ContentType: content.contentType };
      await unlessAborted(signal, new this.sdk.Upload({ client: this.#client(signal), params }).done());
    } catch (error) {
      throw storeFailure(error, `upload ${uri}`, signal);
    } finally {
      body.destroy();
    }
  }

  async list(prefix: string, page: PageRequest, signal: AbortSignal): Promise<ObjectPage> {
    const { bucket, name } = parsePrefix(prefix);
    const command = new this.sdk.ListObjectsV2Command({
      Bucket: bucket,
      Prefix: name,
      Delimiter: page.delimiter,
      MaxKeys: page.size,
      ContinuationToken: page.token,
    });
    try {
      const {
        Contents = [],
        CommonPrefixes = [],
        NextContinuationToken,
      } = await this.#client(signal).send(command);
      return {
        objects: Contents.map(({ Key = '', Size = 0, LastModified }) => ({
          name: Key,
          size: Size,
          updated: LastModified?.toISOString() ?? '',
        })),
        prefixes: CommonPrefixes.flatMap(({ Prefix }) => Prefix ?? []),
        nextToken: NextContinuationToken,
      };
    } catch (error) {
      throw storeFailure(error, `list ${prefix}`, signal);
    }
  }

  async delete(uri: string, signal: AbortSignal): Promise<void> {
    try {
      await this.#client(signal).send(new this.sdk.DeleteObjectCommand(targetOf(uri)));
    } catch (error) {
      throw storeFailure(error, `delete ${uri}`, signal);
    }
  }

  /** A client whose every request ends with the signal, but for the one that clears a broken upload away. */
  #client(abortSignal: AbortSignal): S3.S3Client {
    const client = new this.sdk.S3Client(this.config);
    const send = client.send.bind(client);
    client.send = (command: Parameters<typeof send>[0]) =>
      send(command, command instanceof this.sdk.AbortMultipartUploadCommand ? {} : { abortSignal });
    return client;
  }
}

function targetOf(uri: string): { Bucket: string; Key: string } {
  const { bucket, name } = parseObjectUri(uri);
  return { Bucket: bucket, Key: name };
}

function configOf(credential: Credential | undefined, defaults: Location): S3.S3ClientConfig {
  const { keyId, secret, sessionToken, urlStyle, ...fields } = accessFields(credential);
  const { endpoint, region } = { ...defaults, ...fields };
  const key = keyId && secret ? { accessKeyId: keyId, secretAccessKey: secret, sessionToken } : undefined;
  // One that only says where the service is leaves the keys to the machine.
  const onlyLocates = Object.keys(credential?.data ?? {}).every((field) =>
    /^(?:region|endpoint|url_style)/.test(field),
  );
  if (!key && !onlyLocates) {
    throw new ToolError(`The credential "${credential?.name}" needs access_key_id and secret_access_key`, {
      kind: 'auth',
    });
  }
  return {
    region,
    credentials: key,
    endpoint: endpoint && (endpoint.includes('://') ? endpoint : `https://${endpoint}`),
    forcePathStyle: urlStyle ? urlStyle === 'path' : Boolean(endpoint),
    followRegionRedirects: true,
    // Many compatible services refuse the checksums that Amazon's client adds by default.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    maxAttempts: 1,
    requestHandler: AGENTS,
  };
}
