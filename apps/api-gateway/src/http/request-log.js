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
import { Injectable } from '@nestjs/common';
import { pathOf } from './request-path';
/** Logs what is known about a request, but not what it holds. */
let RequestLog = (() => {
  let _classDecorators = [Injectable()];
  let _classDescriptor;
  let _classExtraInitializers = [];
  let _classThis;
  var RequestLog = class {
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
      RequestLog = _classThis = _classDescriptor.value;
      if (_metadata)
        Object.defineProperty(_classThis, Symbol.metadata, {
          enumerable: true,
          configurable: true,
          writable: true,
          value: _metadata,
        });
      __runInitializers(_classThis, _classExtraInitializers);
    }
    logger;
    settings;
    constructor(logger, settings) {
      this.logger = logger;
      this.settings = settings;
    }
    watch(server) {
      server.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
        this.logger.debug('a request was answered', {
          ...metadata(request),
          status,
          ms: Math.round(elapsedTime),
        });
        done();
      });
    }
    failed(request, status, error) {
      const payload = this.#preview(request);
      const fields = { ...metadata(request), status, payload };
      if (status === 500) this.logger.error('a request failed', { ...fields, error });
      else if (status === 503)
        this.logger.warn('a request could not be served', { ...fields, reason: String(error) });
      else if (payload !== undefined) this.logger.warn('a request was refused', fields);
    }
    /** The logger masks it and cuts it short. A request that matched no route may have been meant for any. */
    #preview({ body, routeOptions }) {
      const { route } = routeOptions.config;
      return this.settings.NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR && route && !route.holdsSecrets
        ? body
        : undefined;
    }
  };
  return (RequestLog = _classThis);
})();
export { RequestLog };
function metadata(request) {
  const { method, headers } = request;
  return {
    method,
    path: pathOf(request),
    content_type: headers['content-type'],
    content_length: headers['content-length'],
  };
}
