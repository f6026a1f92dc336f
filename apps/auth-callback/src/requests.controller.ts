import { Controller, Inject } from '@nestjs/common';
import { routeCallback, StreamRequests } from '@noetl/auth';
import {
  Bus,
  callbackFor,
  REQUESTS,
  type Callback,
  type CallbackFate,
  type PendingRequest,
  type Progress,
  type ReplyOf,
  type RequestOf,
  type StreamClient,
} from '@noetl/messaging';
import { Answers } from '@noetl/platform';

@Controller()
export class RequestsController {
  constructor(
    @Inject(Bus) private readonly bus: Bus,
    @Inject(StreamRequests) private readonly requests: StreamRequests,
  ) {}

  @Answers(callbackFor('*'))
  callback(callback: Callback): Promise<CallbackFate> {
    return routeCallback(callback, this.bus, this.requests);
  }

  @Answers(REQUESTS.progress)
  progress(progress: Progress): Promise<CallbackFate> {
    return this.requests.progress(progress);
  }

  @Answers(REQUESTS.open)
  async open(request: RequestOf<typeof REQUESTS.open>): Promise<ReplyOf<typeof REQUESTS.open>> {
    return { request_id: await this.requests.open(request) };
  }

  @Answers(REQUESTS.bind)
  bind(request: RequestOf<typeof REQUESTS.bind>): Promise<void> {
    return this.requests.bind(request);
  }

  @Answers(REQUESTS.pending)
  pending(client: StreamClient): Promise<PendingRequest[]> {
    return this.requests.pending(client);
  }

  @Answers(REQUESTS.close)
  close(request: RequestOf<typeof REQUESTS.close>): Promise<void> {
    return this.requests.close(request);
  }
}
