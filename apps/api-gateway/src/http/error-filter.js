var __esDecorate =
  (this && this.__esDecorate) ||
  function (ctor, descriptorIn, decorators, contextIn, initializers, extraInitializers) {
    function accept(f) {
      if (f !== void 0 && typeof f !== 'function') throw new TypeError('Function expected');
      return f;
    }
    var kind = contextIn.kind,
      key = kind === 'getter' ? 'get' : kind === 'setter' ? 'set' : 'value';
    var target = !descriptorIn && ctor ? (contextIn['static'] ? ctor : ctor.prototype) : null;
    var descriptor = descriptorIn || (target ? Object.getOwnPropertyDescriptor(target, contextIn.name) : {});
    var _,
      done = false;
    for (var i = decorators.length - 1; i >= 0; i--) {
      var context = {};
      for (var p in contextIn) context[p] = p === 'access' ? {} : contextIn[p];
      for (var p in contextIn.access) context.access[p] = contextIn.access[p];
      context.addInitializer = function (f) {
        if (done) throw new TypeError('Cannot add initializers after decoration has completed');
        extraInitializers.push(accept(f || null));
      };
      var result = (0, decorators[i])(
        kind === 'accessor' ? { get: descriptor.get, set: descriptor.set } : descriptor[key],
        context,
      );
      if (kind === 'accessor') {
        if (result === void 0) continue;
        if (result === null || typeof result !== 'object') throw new TypeError('Object expected');
        if ((_ = accept(result.get))) descriptor.get = _;
        if ((_ = accept(result.set))) descriptor.set = _;
        if ((_ = accept(result.init))) initializers.unshift(_);
      } else if ((_ = accept(result))) {
        if (kind === 'field') initializers.unshift(_);
        else descriptor[key] = _;
      }
    }
    if (target) Object.defineProperty(target, contextIn.name, descriptor);
    done = true;
  };
var __runInitializers =
  (this && this.__runInitializers) ||
  function (thisArg, initializers, value) {
    var useValue = arguments.length > 2;
    for (var i = 0; i < initializers.length; i++) {
      value = useValue ? initializers[i].call(thisArg, value) : initializers[i].call(thisArg);
    }
    return useValue ? value : void 0;
  };
import { Catch, HttpException } from '@nestjs/common';
import { ServiceError } from '@noetl/messaging';
import { SessionRequired } from '../access/visitor';
import { TooManyRequests } from '../limits/rate-limits';
import { Content } from '../routes/route';
import { MalformedRequest } from './malformed-request';
import { send } from './send';
const STATUS = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  too_large: 413,
  internal: 500,
  unavailable: 503,
};
/** The one place where an error becomes an answer. */
let ErrorFilter = (() => {
  let _classDecorators = [Catch()];
  let _classDescriptor;
  let _classExtraInitializers = [];
  let _classThis;
  var ErrorFilter = class {
    static {
      _classThis = this;
    }
    static {
      const _metadata = typeof Symbol === 'function' && Symbol.metadata ? Object.create(null) : void 0;
      __esDecorate(
        null,
        (_classDescriptor = { value: _classThis }),
        _classDecorators,
        { kind: 'class', name: _classThis.name, metadata: _metadata },
        null,
        _classExtraInitializers,
      );
      ErrorFilter = _classThis = _classDescriptor.value;
      if (_metadata)
        Object.defineProperty(_classThis, Symbol.metadata, {
          enumerable: true,
          configurable: true,
          writable: true,
          value: _metadata,
        });
      __runInitializers(_classThis, _classExtraInitializers);
    }
    log;
    settings;
    constructor(log, settings) {
      this.log = log;
      this.settings = settings;
    }
    catch(error, host) {
      const http = host.switchToHttp();
      const request = http.getRequest();
      const reply = http.getResponse();
      const refusal = this.#refusalFor(error, request);
      const { status, message, body } = refusal;
      request.refusedWith = status;
      this.log.failed(request, status, error);
      if (status === 401) reply.header('www-authenticate', 'Bearer');
      if (status === 503) reply.header('retry-after', '1');
      if (error instanceof TooManyRequests) reply.header('retry-after', error.retryAfterSeconds);
      // Fastify would hang up, and a client that is still sending would see a reset instead of the reason.
      if (status === 413) reply.removeHeader('connection');
      const usual = error instanceof SessionRequired ? new Content('text/plain', message) : body;
      send(reply.code(status), request.routeOptions.config.route?.refuse?.(refusal) ?? usual);
    }
    #refusalFor(error, request) {
      if (error instanceof MalformedRequest) {
        const message = error.faults.map(({ loc, msg }) => `${loc.join('.')}: ${msg}`).join('; ');
        return { status: 422, message, body: { detail: error.faults } };
      }
      if (error instanceof ServiceError) {
        const { diagnostics } = error.details ?? {};
        return refusal(STATUS[error.kind], error.message, diagnostics);
      }
      if (error instanceof TooManyRequests) return refusal(429, error.message);
      if (error instanceof HttpException && error.getStatus() < 500) {
        return refusal(error.getStatus(), this.#explain(error, request));
      }
      return refusal(500, "an internal error occurred; the gateway's log has its cause");
    }
    #explain(error, { routeOptions: { bodyLimit } }) {
      switch (error.getStatus()) {
        case 404:
          return 'no route has this method and path; /docs lists them all';
        case 413: {
          const setting = bodyLimit === this.settings.NOETL_MAX_BODY_BYTES ? ' (NOETL_MAX_BODY_BYTES)' : '';
          return `the body is larger than the limit of ${bodyLimit} bytes${setting}`;
        }
        case 415:
          return 'the Content-Type header is malformed; send application/json';
        default:
          return error.message;
      }
    }
  };
  return (ErrorFilter = _classThis);
})();
export { ErrorFilter };
function refusal(status, message, diagnostics) {
  return { status, message, body: { detail: message, diagnostics } };
}
