import http from "node:http";
import { BlockList, isIP, type Socket } from "node:net";
import type { Fault } from "@castile/kernel";
import { basicCredentials } from "../auth/sign_in.ts";
import { transportFault } from "./faults.ts";
import type { Outgoing } from "./message.ts";
import { badOption, type HttpProxyOptions } from "./options.ts";

/** An HTTP proxy, and which URLs go through it. */
export class Proxy {
  readonly url: URL;
  readonly address: { host: string; port: number };
  readonly headers: Record<string, string> = {};
  readonly #bypass: readonly ((url: URL) => boolean)[];

  constructor({ url, username, password = "", bypass = [] }: HttpProxyOptions) {
    const written = url.includes("://") ? url : `http://${url}`;
    if (!URL.canParse(written) || !/^http:/i.test(written)) {
      throw badOption("The proxy must be an http: URL, such as http://proxy.example:3128");
    }
    this.url = new URL(written);
    this.address = { host: bareHost(this.url), port: Number(this.url.port) || 80 };
    if (username !== undefined) this.headers["proxy-authorization"] = basicCredentials({ username, password });
    else if (this.url.username) this.headers["proxy-authorization"] = basicCredentials(this.url);
    this.#bypass = bypass.map((entry) => bypassRule(entry.trim().toLowerCase()));
  }

  serves(url: URL): boolean {
    return !this.#bypass.some((matches) => matches(url));
  }

  /** A connection to the request's server, through which TLS runs from end to end. */
  tunnel(request: Outgoing): Promise<Socket> {
    const target = `${request.url.hostname}:${request.url.port || 443}`;
    return new Promise((resolve, reject) => {
      const stopListening = request.attempt.onStop(() => connecting.destroy());
      const headers = { host: target, ...this.headers };
      const connecting = http.request({ ...this.address, method: "CONNECT", path: target, headers, agent: false });
      connecting.on("error", reject).on("close", stopListening);
      connecting.on("connect", ({ statusCode = 0 }, socket) => {
        if (statusCode >= 200 && statusCode < 300) return resolve(socket);
        socket.destroy();
        reject(proxyRefusal(this.url, statusCode, request));
      });
      connecting.end();
    });
  }
}

export function proxyRefusal(proxy: URL, status: number, request: Outgoing): Fault {
  const reason = status === 407 ? "wants a user and password that it knows" : "would not connect to it";
  return transportFault("proxy-refused", `the proxy at ${proxy.host} ${reason} (status ${status})`, request);
}

/** A URL's host as a socket takes it, without the brackets of an IPv6 address. */
export function bareHost(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

function bypassRule(entry: string): (url: URL) => boolean {
  if (entry === "*") return () => true;
  const [address, prefix] = entry.split("/");
  if (isIP(address) && /^\d*$/.test(prefix ?? "") && prefix !== "") return subnetRule(address, prefix);

  const [, name, port] = /^(?:\*?\.)?([^:/*\s]+|\[.+\])(?::(\d+))?$/.exec(entry) ?? [];
  if (name === undefined || !URL.canParse(`http://${name}`)) {
    throw badOption(`Expected a host, HOST:PORT or a subnet such as 10.0.0.0/8 to bypass the proxy, got "${entry}"`);
  }
  const { hostname } = new URL(`http://${name}`);
  return (url) =>
    (url.hostname === hostname || url.hostname.endsWith(`.${hostname}`)) &&
    (port === undefined || port === (url.port || (url.protocol === "https:" ? "443" : "80")));
}

function subnetRule(address: string, prefix: string | undefined): (url: URL) => boolean {
  const version = isIP(address);
  const [family, bits] = version === 4 ? ["ipv4", 32] as const : ["ipv6", 128] as const;
  if (Number(prefix) > bits) throw badOption(`The subnet ${address}/${prefix} has more than ${bits} bits`);
  const subnet = new BlockList();
  subnet.addSubnet(address, Number(prefix ?? bits), family);
  return (url) => isIP(bareHost(url)) === version && subnet.check(bareHost(url), family);
}
