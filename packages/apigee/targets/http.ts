import { Body } from "@castile/kernel";
import type { BackendReply, BackendRequest, BackendTls, UrlParts } from "@castile/proxy";
import { bodyToForward, Forwarder, joinPath, splitUrl } from "@castile/proxy";
import { queryOf } from "@castile/proxy/internal";
import type { ConfigElement } from "../config/element.ts";
import type { Flow } from "../flow/flow.ts";
import { Message } from "../flow/message.ts";
import type { Services } from "../policy.ts";
import type { Needs } from "../runtime/needs.ts";
import type { Unit } from "../runtime/unit.ts";
import type { Connection, Exchange } from "./connection.ts";
import { backendFault } from "./faults.ts";
import { LoadBalancer } from "./load_balancer.ts";
import { readTargetProperties, type TargetProperties } from "./properties.ts";
import { readSslInfo, TlsCache, type TlsSettings, unusable } from "./tls.ts";
import { pathEscaper, urlEscaper } from "./url_template.ts";

/** An `HTTPTargetConnection`: a URL, or a load balancer with a path. */
export class HttpConnection implements Connection {
  readonly url: string | undefined;
  readonly description: string;
  readonly isSuccess: (status: number) => boolean;
  readonly #services: Services;
  readonly #properties: TargetProperties;
  readonly #address: (flow: Flow) => UrlParts;
  readonly #sslInfo: ((flow?: Flow) => TlsSettings) | undefined;
  readonly #balancer: LoadBalancer | undefined;
  readonly #forwarder: Forwarder;
  readonly #tls: TlsCache;
  readonly #secured = new Map<BackendTls, Forwarder>();

  constructor(element: ConfigElement, unit: Unit, needs: Needs) {
    this.#services = unit.services;
    this.#properties = readTargetProperties(element, needs);
    this.isSuccess = this.#properties.isSuccess;
    const { connectTimeoutMs } = this.#properties;
    const sslInfo = element.child("SSLInfo");
    this.#sslInfo = sslInfo?.hasChildren ? readSslInfo(sslInfo, needs) : undefined;
    this.#tls = new TlsCache(unit.services.environment);
    this.#forwarder = new Forwarder({ connectTimeoutMs });
    this.url = element.childText("URL");

    if (element.child("LoadBalancer")?.hasChildren) {
      if (this.url !== undefined) element.fail(`<${element.name}> takes <URL> or <LoadBalancer>, not both`);
      const balancer = this.#balancer = new LoadBalancer(element, unit.services, connectTimeoutMs);
      this.#address = pathAddress(element.child("Path"), needs);
      this.description = `the target servers ${balancer.names.join(", ")}`;
      unit.onDeploy(() => balancer.start(this.#sslInfo?.()));
      return;
    }
    this.description = this.url ?? element.fail(`<${element.name}> needs <URL> or <LoadBalancer>`);
    if (element.childText("Path")) element.required("Path").warn("<Path> has no effect beside <URL>");
    this.#address = urlAddress(element.required("URL"), needs);
    unit.onDeploy(async () => {
      await this.#forwarder.ready();
      return () => [this.#forwarder, ...this.#secured.values()].forEach((each) => each.close());
    });
  }

  async send(flow: Flow, exchange: Exchange): Promise<Message> {
    const { request, state } = exchange;
    const { keepRequestHeaders, keepResponseHeaders } = this.#properties;
    try {
      const address = exchange.url === undefined || this.#balancer ? this.#address(flow) : splitUrl(exchange.url);
      const path = this.#pathAndQuery(address, exchange);
      const taken = request.takeBody();
      // Only the caller's own request has a body that is still the kernel's.
      const body = taken instanceof Body ? await bodyToForward(flow.call) : taken;
      const outgoing: BackendRequest = {
        method: request.verb,
        path,
        headers: keepRequestHeaders ? keepRequestHeaders(request.headers) : request.headers,
        body: body instanceof Uint8Array && body.length === 0 ? undefined : body,
        timeoutMs: this.#timeoutMs(flow, exchange),
        caller: exchange.outlivesCall ? undefined : flow.call,
      };
      if (state) state.sentAt = flow.origin.clock.now();
      const reply = await this.#dispatch(address.origin, outgoing, this.#sslInfo?.(flow));
      if (state) {
        state.receivedAt = flow.origin.clock.now();
        state.origin = reply.origin;
        state.sentUri = path;
      }
      if (keepResponseHeaders) reply.headers = keepResponseHeaders(reply.headers);
      return responseOf(reply);
    } catch (error) {
      throw backendFault(error, this.#services);
    }
  }

  #pathAndQuery(address: UrlParts, exchange: Exchange): string {
    const path = joinPath(address.path, exchange.suffix);
    if (exchange.query === "" && address.query === "") return path;
    const { keepQuery } = this.#properties;
    const kept = keepQuery ? keepQuery(exchange.query) : exchange.query;
    // A policy may have put any text there.
    const own = kept.replaceAll("#", "%23");
    const query = queryOf(`?${address.query}${address.query && own && "&"}${own}`);
    return query === "" ? path : `${path}?${query}`;
  }

  #timeoutMs(flow: Flow, exchange: Exchange): number {
    const own = exchange.timeoutMs ?? this.#properties.timeoutMs(flow);
    const { timeoutMs: overall, clock } = flow.origin;
    if (overall === undefined || exchange.outlivesCall) return own;
    return Math.max(1, Math.min(own, flow.startedAt + overall - clock.now()));
  }

  #dispatch(origin: string, request: BackendRequest, tls: TlsSettings | undefined): Promise<BackendReply> {
    if (this.#balancer) return this.#balancer.send(request, tls);
    if (tls && origin.startsWith("https:")) return this.#sendSecured(origin, request, tls);
    if (tls?.enforce) throw unusable("<Enforce> demands TLS, but the target's URL is not https");
    return this.#forwarder.send(origin, request);
  }

  async #sendSecured(origin: string, request: BackendRequest, settings: TlsSettings): Promise<BackendReply> {
    const tls = await this.#tls.resolve(settings);
    const forwarder = this.#secured.get(tls) ??
      new Forwarder({ tls, connectTimeoutMs: this.#properties.connectTimeoutMs });
    this.#secured.set(tls, forwarder);
    return await forwarder.send(origin, request);
  }
}

export function responseOf({ status, reason, headers, body }: BackendReply): Message {
  // Policies expect the length that the backend gave, which the forwarder leaves out for a whole body.
  if (body instanceof Uint8Array) headers["content-length"] = String(body.length);
  const response = new Message("response", headers, body);
  response.status = status;
  response.reason = reason || undefined;
  return response;
}

function urlAddress(element: ConfigElement, needs: Needs): (flow: Flow) => UrlParts {
  const written = element.text();
  if (!written.includes("{")) {
    const fixed = element.attempt(() => splitUrl(written));
    return () => fixed;
  }
  const template = needs.template(element, { escaper: urlEscaper, ignoreUnresolved: false });
  return (flow) => splitUrl(template(flow));
}

function pathAddress(element: ConfigElement | undefined, needs: Needs): (flow: Flow) => UrlParts {
  const template = needs.template(element ?? "", { escaper: pathEscaper, ignoreUnresolved: false });
  return (flow) => {
    const [path, query = ""] = template(flow).split(/\?(.*)/s);
    return { origin: "", path, query };
  };
}
