import type { Call, Maybe, Reply, ReplyHeaders } from "@castile/kernel";
import { badSetup, checkAtLeast } from "./faults.ts";
import type { Server } from "./group/member.ts";
import { ServerGroup, type ServerGroupOptions } from "./group/server_group.ts";
import { bodyToForward, type ForwardingOptions, headersToForward } from "./incoming.ts";
import type { BackendRequest } from "./send/types.ts";
import { joinPath, queryOf } from "./url.ts";

/** Where calls go, and what is changed on the way. */
export interface BackendOptions extends ServerGroupOptions, ForwardingOptions {
  /** The backend's URL, or several that stand in for each other. */
  to: string | readonly (string | Server)[];
  /** The longest wait for a reply to begin, and the longest silence in either body. @default {55_000} */
  timeoutMs?: number;
  /** The largest request. By default one that only streams through has no limit. */
  maxBodyBytes?: number;
  /** Sends the caller's `Host` in place of the backend's. @default {false} */
  preserveHost?: boolean;
  /** Changes the headers that the backend is about to get, as to add its key or to remove the caller's. */
  editHeaders?(headers: ReplyHeaders, call: Call): Maybe<void>;
}

/** Passes calls on to a group of servers. An endpoint that forwards is built on one. */
export class Backend {
  readonly servers: ServerGroup;
  readonly #options: BackendOptions;

  constructor(options: BackendOptions) {
    const servers = typeof options.to === "string" ? [options.to] : options.to;
    if (!Array.isArray(servers) || servers.length === 0) {
      throw badSetup(`a proxy needs a backend, as in to: "http://127.0.0.1:3000"`);
    }
    checkAtLeast(1, "timeoutMs", options.timeoutMs);
    checkAtLeast(0, "maxBodyBytes", options.maxBodyBytes);
    this.servers = new ServerGroup(servers.map((url) => typeof url === "string" ? { url } : url), options);
    this.#options = options;
  }

  /** Sends a call, with its query, to `suffix` below the backend's URL. */
  async forward(call: Call, suffix = ""): Promise<Reply> {
    const { timeoutMs, maxBodyBytes = Infinity, preserveHost, editHeaders } = this.#options;
    const query = queryOf(call.url);
    const path = (suffix && joinPath("", suffix)) + (query && `?${query}`);
    const headers = headersToForward(call, this.#options);
    if (preserveHost) headers.host = call.header("host") ?? new URL(call.url).host;
    if (editHeaders) await editHeaders(headers, call);
    const request: BackendRequest = {
      method: call.method,
      path,
      headers,
      body: await bodyToForward(call, maxBodyBytes),
      timeoutMs,
      caller: call,
      idempotent: call.operation?.idempotent || undefined,
    };
    return await this.servers.send(request);
  }
}
