import { ToolError } from '@noetl/runner';
import { ErrorCode, headers, NatsError, type MsgHdrs } from 'nats';
import type { Operations } from './operation';
import type { Request } from './request';

const MESSAGE_ID = 'Nats-Msg-Id';

export const MESSAGE_OPERATIONS: Operations<'js_publish' | 'publish'> = {
  async js_publish({ jetStream }, request) {
    const subject = request.named('subject');
    const sent = headersOf(request);
    // The stream then drops the copy that a retry or a second delivery of this task sends.
    if (!sent.has(MESSAGE_ID)) sent.set(MESSAGE_ID, request.callId);
    try {
      const { stream, seq, duplicate } = await jetStream.publish(subject, request.payload(), {
        headers: sent,
      });
      return { subject, stream, seq, duplicate };
    } catch (error) {
      if (!(error instanceof NatsError && error.code === (ErrorCode.NoResponders as string))) throw error;
      throw new ToolError(`No stream takes the subject ${subject}`, {
        kind: 'not_found',
        code: 'NATS_NO_STREAM',
      });
    }
  },

  async publish(session, request) {
    const [subject, payload] = [request.named('subject'), request.payload()];
    session.connection.publish(
      subject,
      payload,
      request.headers.length > 0 ? { headers: headersOf(request) } : {},
    );
    await session.flush();
    return { subject, size: payload.length };
  },
};

function headersOf(request: Request): MsgHdrs {
  const all = headers();
  for (const [name, value] of request.headers) all.set(name, value);
  return all;
}
