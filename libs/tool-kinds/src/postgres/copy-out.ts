import { Readable } from 'node:stream';
import type { Client } from 'pg';

const COPY_DATA = 0x64;
/** A message starts with its type in one byte, and its length, which counts itself, in four. */
const HEADER_BYTES = 5;

/**
 * The output of a `COPY … TO STDOUT`. The server sends a message for each row, and making an object of
 * each costs more than the server's own work, so they are taken off the socket before the driver sees them.
 */
export function copyOut(client: Client, statement: string): Readable {
  const socket = client.connection.stream;
  const [toDriver] = socket.listeners('data') as [(bytes: Buffer) => void];
  const output = new Readable({ read: () => void socket.resume() });
  const splitter = new MessageSplitter(toDriver);
  const receive = (bytes: Buffer): void => {
    const data = splitter.split(bytes);
    if (data.length > 0 && !output.push(data)) socket.pause();
  };

  socket.on('data', receive).off('data', toDriver);
  client
    .query(statement)
    .finally(() => socket.on('data', toDriver).off('data', receive).resume())
    .then(
      () => output.push(null),
      (error: Error) => output.destroy(error),
    );
  return output;
}

/** Parts the contents of COPY's data messages from all other messages, wherever the bytes are cut. */
export class MessageSplitter {
  #unfinishedHeader = Buffer.alloc(0);
  #remaining = 0;
  #isData = false;

  constructor(private readonly onOther: (bytes: Buffer) => void) {}

  /** Gives the data, which it moves together within `received`. */
  split(received: Buffer): Buffer {
    const bytes =
      this.#unfinishedHeader.length > 0 ? Buffer.concat([this.#unfinishedHeader, received]) : received;
    let at = 0;
    let kept = 0;
    while (bytes.length - at >= (this.#remaining > 0 ? 1 : HEADER_BYTES)) {
      if (this.#remaining === 0) {
        this.#isData = bytes[at] === COPY_DATA;
        const dropped = this.#isData ? HEADER_BYTES : 0;
        this.#remaining = bytes.readUInt32BE(at + 1) + 1 - dropped;
        at += dropped;
      }
      const end = Math.min(bytes.length, at + this.#remaining);
      if (this.#isData) {
        bytes.copyWithin(kept, at, end);
        kept += end - at;
      } else {
        this.onOther(Buffer.from(bytes.subarray(at, end)));
      }
      this.#remaining -= end - at;
      at = end;
    }
    this.#unfinishedHeader = Buffer.from(bytes.subarray(at));
    return bytes.subarray(0, kept);
  }
}
