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
import { demandNeeds } from '../access/access';
import { SessionRequired } from '../access/visitor';
import { whileAllowed } from '../access/while-allowed';
import { EventStream, pathsOf } from '../routes/route';
import { readInput } from './input';
import { refuseIfRelayed, relayFor } from './relay';
import { pathOf } from './request-path';
import { send } from './send';
import { sendEvents } from './server-events';
const SEGMENT = /\{(\w+)\}/g;
const REST = /\{(\w+)\*\}$/;
/** For the routes that read a body from anyone. */
const ANONYMOUS_BODY_BYTES = 64 * 1024;
/** Serves a route table on a listener. */
let Router = (() => {
  let _classDecorators = [Injectable()];
  let _classDescriptor;
  let _classExtraInitializers = [];
  let _classThis;
  var Router = class {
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
      Router = _classThis = _classDescriptor.value;
      if (_metadata)
        Object.defineProperty(_classThis, Symbol.metadata, {
          enumerable: true,
          configurable: true,
          writable: true,
          value: _metadata,
        });
      __runInitializers(_classThis, _classExtraInitializers);
    }
    cluster;
    drain;
    logger;
    constructor(cluster, drain, logger) {
      this.cluster = cluster;
      this.drain = drain;
      this.logger = logger;
    }
    mount(server, routes) {
      for (const route of routes) {
        for (const path of pathsOf(route)) {
          const [, restName] = REST.exec(path) ?? [];
          server.route({
            method: route.method,
            url: path.replace(SEGMENT, ':$1').replace(REST, '*'),
            config: { route },
            bodyLimit: route.access.who === 'anyone' ? ANONYMOUS_BODY_BYTES : undefined,
            handler: async (request, reply) => {
              await this.#serve(route, inputOf(route, request, restName), request, reply);
              return reply;
            },
          });
        }
      }
    }
    async #serve(route, input, request, reply) {
      const access =
        route.access.who === 'user' && !input.visitor.arrival.isInside ? route.access : undefined;
      await access?.check?.(input, this.cluster);
      const answer = await route.handle(input, this.cluster);
      if (!(answer instanceof EventStream)) return send(reply, answer);
      refuseIfRelayed(request);
      const stream = !access
        ? answer
        : whileAllowed(answer, async () => {
            await this.#refresh(input.visitor);
            demandNeeds(input.visitor, access);
            await access.check?.(input, this.cluster);
          });
      await sendEvents(reply, stream, this.drain.signal).catch((error) =>
        this.logger.warn('a stream broke off', { path: input.path, error }),
      );
    }
    async #refresh(visitor) {
      const principal = await this.cluster.sessions.principalOf(visitor.session.token);
      if (!principal) throw new SessionRequired('the session has ended');
      visitor.principal = principal;
    }
  };
  return (Router = _classThis);
})();
export { Router };
function inputOf(route, request, restName) {
  const { query, headers, body, visitor, server } = request;
  if (!visitor) throw new Error('a request has reached its route without passing a gate');
  const params = restName ? { ...request.params, [restName]: request.params['*'] } : request.params;
  const parts = readInput(route, { params, query, headers, body });
  return { ...parts, path: pathOf(request), visitor, relay: relayFor(server, visitor) };
}
