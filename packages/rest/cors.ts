import { andThen, type Call, type Handler, type Plugin, type Reply, type ReplyHeaders } from "@castile/kernel";
import { addVary } from "./output/answer.ts";
import { mistake } from "./problem.ts";

/** Which other sites' pages may call. */
export interface CorsOptions {
  /** Origins such as `https://shop.example`, a test for them, or `"*"` for all. */
  readonly origins: readonly string[] | ((origin: string) => boolean) | "*";
  /** Lets pages send cookies and read what they unlock. @default {false} */
  readonly credentials?: boolean;
  /** Defaults to the one asked for. */
  readonly methods?: readonly string[];
  /** Request headers that pages may set. Defaults to those asked for. */
  readonly headers?: readonly string[];
  /** Reply headers that pages may read. Defaults to all. */
  readonly expose?: readonly string[];
  /** How long a browser may keep a preflight's answer. @default {600} */
  readonly maxAgeSeconds?: number;
}

/** Answers preflights before any sign-in is asked for, and marks every reply, faults too, for allowed origins. */
export function cors(options: CorsOptions): Plugin {
  const { origins, credentials = false } = options;
  checkOrigins(options);
  const isAllowed = (origin: string): boolean =>
    origins === "*" || (typeof origins === "function" ? origins(origin) : origins.includes(origin));

  const marked = (reply: Reply, call: Call, granted: () => ReplyHeaders): Reply => {
    const headers = { ...reply.headers };
    const origin = call.header("origin");
    if (origins !== "*") addVary(headers, "Origin");
    if (origins === "*" || origin !== null && isAllowed(origin)) {
      Object.assign(headers, granted(), { "access-control-allow-origin": origins === "*" ? "*" : origin });
      if (credentials) headers["access-control-allow-credentials"] = "true";
    }
    return { ...reply, headers };
  };

  const wrap = (next: Handler): Handler => (call) => {
    const method = call.method === "OPTIONS" && call.header("origin") !== null
      ? call.header("access-control-request-method")
      : null;
    if (method === null) {
      return andThen(next(call), (reply) =>
        marked(reply, call, () => ({
          "access-control-expose-headers": (options.expose ?? Object.keys(reply.headers)).join(", "),
        })));
    }
    const vary = "Access-Control-Request-Method, Access-Control-Request-Headers";
    const asked = call.header("access-control-request-headers") ?? "";
    return marked({ status: 204, headers: { vary } }, call, () => ({
      "access-control-allow-methods": options.methods?.join(", ") ?? method,
      "access-control-allow-headers": options.headers?.join(", ") ?? asked,
      "access-control-max-age": String(options.maxAgeSeconds ?? 600),
    }));
  };
  return { name: "cors", server: [{ stage: "observe", wrap }] };
}

function checkOrigins({ origins, credentials }: CorsOptions): void {
  if (origins === "*" && credentials) throw mistake("cors() cannot give credentials to every origin: list them");
  // `includes` on a string would admit every origin that is a piece of it.
  if (typeof origins === "string" && origins !== "*") throw mistake(`cors() takes a list of origins: ["${origins}"]`);
  if (typeof origins !== "object") return;
  const unmatchable = origins.find((origin) => !/^[a-z][a-z\d+.-]*:\/\/[^/*A-Z]+$/.test(origin));
  if (unmatchable === undefined) return;
  throw mistake(
    `cors() has "${unmatchable}", but an origin is a scheme and a host in lower case, with no path or star`,
  );
}
