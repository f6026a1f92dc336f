import type { File, Storage } from '@google-cloud/storage';
import { apiOverride, identityOf, scopesOf, type GoogleLogins, type Settings } from '@noetl/gcp';
import { unlessAborted, type Credential } from '@noetl/runner';
import { pipeline } from 'node:stream/promises';
import { loadClient, statusOf, storeFailure } from '../storage/failures';
import {
  parseObjectUri,
  parsePrefix,
  type ObjectContent,
  type ObjectPage,
  type ObjectStore,
  type PageRequest,
} from '../storage/object-store';
import { download, type Endpoint } from './download';

/** Does some work at an endpoint, logged in if it has to be. */
type Session = <T>(work: (endpoint: Endpoint) => Promise<T>) => Promise<T>;

const GOOGLE_ORIGIN = 'https://storage.googleapis.com';

export class GcsStore implements ObjectStore {
  private constructor(
    private readonly session: Session,
    private readonly settings: Settings,
  ) {}

  static open(logins: GoogleLogins, settings: Settings, credential?: Credential): GcsStore {
    const emulator = settings['STORAGE_EMULATOR_HOST'];
    if (emulator) {
      const { origin } = new URL(emulator.includes('://') ? emulator : `http://${emulator}`);
      return new GcsStore((work) => work({ origin }), settings);
    }
    const origin = apiOverride(settings) ?? GOOGLE_ORIGIN;
    const isRefusal = (error: unknown): boolean => statusOf(error) === 401;
    const session: Session = (work) =>
      logins.withToken(
        identityOf(credential),
        scopesOf(credential),
        (token) => work({ origin, token }),
        isRefusal,
      );
    return new GcsStore(session, settings);
  }

  async *get(uri: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
    // A refusal comes in place of the first chunk, which is therefore awaited within the session.
    const { chunks, first } = await this.#inSession(`download ${uri}`, signal, async (endpoint) => {
      const chunks = download(endpoint, uri, this.settings, signal);
      return { chunks, first: await chunks.next() };
    });
    try {
      for (let next = first; !next.done; next = await chunks.next()) yield next.value;
    } catch (error) {
      throw storeFailure(error, `download ${uri}`, signal);
    } finally {
      await chunks.return(undefined);
    }
  }

  put(uri: string, content: ObjectContent, signal: AbortSignal): Promise<void> {
    return this.#ask(`upload ${uri}`, signal, (storage) => {
      const upload = fileOf(storage, uri).createWriteStream({
        resumable: false,
        contentType: content.contentType,
      });
      return pipeline(content.open(), upload, { signal });
    });
  }

  list(prefix: string, page: PageRequest, signal: AbortSignal): Promise<ObjectPage> {
    const { bucket, name } = parsePrefix(prefix);
    const query = { prefix: name, delimiter: page.delimiter, maxResults: page.size, pageToken: page.token };
    const given = Object.fromEntries(Object.entries(query).filter(([, value]) => value));
    return this.#ask(`list ${prefix}`, signal, async (storage) => {
      const [files, , response] = await storage.bucket(bucket).getFiles({ ...given, autoPaginate: false });
      const { prefixes = [], nextPageToken } = response as { prefixes?: string[]; nextPageToken?: string };
      const objects = files.map(({ name, metadata }) => ({
        name,
        size: Number(metadata.size),
        updated: metadata.updated ?? '',
      }));
      return { objects, prefixes, nextToken: nextPageToken };
    });
  }

  async delete(uri: string, signal: AbortSignal): Promise<void> {
    await this.#ask(`delete ${uri}`, signal, (storage) =>
      fileOf(storage, uri).delete({ ignoreNotFound: true }),
    );
  }

  #ask<T>(doing: string, signal: AbortSignal, work: (storage: Storage) => Promise<T>): Promise<T> {
    return this.#inSession(doing, signal, async (endpoint) => {
      const storage = await connect(endpoint);
      // The login may outlast the signal, and nothing must be sent after it.
      signal.throwIfAborted();
      return work(storage);
    });
  }

  async #inSession<T>(
    doing: string,
    signal: AbortSignal,
    work: (endpoint: Endpoint) => Promise<T>,
  ): Promise<T> {
    try {
      return await unlessAborted(signal, this.session(work));
    } catch (error) {
      throw storeFailure(error, doing, signal);
    }
  }
}

async function connect({ origin, token }: Endpoint): Promise<Storage> {
  const { Storage } = await loadClient('@google-cloud/storage@7', () => import('@google-cloud/storage'));
  const { OAuth2Client } = await import('google-auth-library');
  const storage = new Storage({
    apiEndpoint: origin,
    useAuthWithCustomEndpoint: token !== undefined,
    authClient: new OAuth2Client({ credentials: { access_token: token } }),
    // No call here needs a project, but the client would look for one. Retries are left to the playbook.
    projectId: '-',
    retryOptions: { autoRetry: false },
  });
  // The client takes STORAGE_EMULATOR_HOST for the whole base of the API, which is seldom how it is set.
  storage.baseUrl = `${origin}/storage/v1`;
  return storage;
}

function fileOf(storage: Storage, uri: string): File {
  const { bucket, name } = parseObjectUri(uri);
  return storage.bucket(bucket).file(name);
}
