import { MessageSplitter } from './copy-out';

const message = (type: string, body: string): string =>
  `${type}\0\0\0${String.fromCharCode(body.length + 4)}${body}`;

it('parts the data of a COPY from the other messages, wherever the bytes are cut', () => {
  const [start, notice, done] = [message('H', 'abc'), message('N', 'dddddd'), message('c', '')];
  const stream = start + message('d', '1\tone\n') + notice + message('d', '') + message('d', '2\n') + done;
  for (let size = 1; size <= stream.length; size++) {
    let data = '';
    let others = '';
    const splitter = new MessageSplitter((bytes) => (others += bytes.toString()));
    for (let at = 0; at < stream.length; at += size) {
      data += splitter.split(Buffer.from(stream.slice(at, at + size))).toString();
    }
    expect({ data, others }).toEqual({ data: '1\tone\n2\n', others: start + notice + done });
  }
});
