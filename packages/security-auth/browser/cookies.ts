import type { Call, Reply } from "@castile/kernel";
import type { Site } from "../site.ts";

/** The cookies of one call, and those to set in its reply. Values must need no escaping. */
export class Cookies {
  readonly #call: Call;
  readonly #isSecure: boolean;
  readonly #prefix: string;
  readonly #lines = new Map<string, string>();

  constructor(call: Call, site: Site) {
    this.#call = call;
    this.#isSecure = site.isHttps(call) || site.publicUrl?.startsWith("https:") === true;
    // Browsers let no other host, and no page without TLS, plant a cookie that starts with __Host-.
    this.#prefix = `${this.#isSecure ? "__Host-" : ""}${site.realm.toLowerCase().replace(/\W+/g, "-")}-`;
  }

  get(name: string): string | undefined {
    const start = `${this.#prefix}${name}=`;
    const pairs = this.#call.header("cookie")?.split(";") ?? [];
    return pairs.map((pair) => pair.trim()).find((pair) => pair.startsWith(start))?.slice(start.length) || undefined;
  }

  /** With no lifetime, it lasts until the browser closes. */
  set(name: string, value: string, lifeMs?: number): void {
    const maxAge = lifeMs === undefined ? "" : `; Max-Age=${Math.ceil(lifeMs / 1000)}`;
    const secure = this.#isSecure ? "; Secure" : "";
    this.#lines.set(name, `${this.#prefix}${name}=${value}; Path=/; HttpOnly; SameSite=Lax${secure}${maxAge}`);
  }

  clear(name: string): void {
    if (this.get(name) !== undefined || this.#lines.has(name)) this.set(name, "", 0);
  }

  addTo(reply: Reply): Reply {
    if (this.#lines.size === 0) return reply;
    const lines = [reply.headers["set-cookie"] ?? [], ...this.#lines.values()].flat();
    return { ...reply, headers: { ...reply.headers, "set-cookie": lines, "cache-control": "no-store" } };
  }
}
