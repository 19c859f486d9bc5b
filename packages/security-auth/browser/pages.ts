/** The routes by which a browser signs in and out. */
import { type Call, Fault, type Maybe, type Reply } from "@castile/kernel";
import { Buffer } from "node:buffer";
import { Refusal } from "../faults.ts";
import { principalOf } from "../identity.ts";
import { randomToken } from "../secrets.ts";
import { badSetup, refuseUnknown } from "../setup.ts";
import type { Site } from "../site.ts";
import type { Accounts } from "./accounts.ts";
import type { ForgeryCheck } from "./csrf.ts";
import type { Login, PasswordLogin, RemoteLogin, Trip } from "./login.ts";
import { htmlReply, localTarget, loginPage, type LoginView, logoutPage, redirect } from "./views.ts";
import type { Visit } from "./visit.ts";

/** Where the sign-in pages are, and how they look. */
export interface PageOptions {
  /** A provider's login is at `LOGIN/NAME`, and comes back to `LOGIN/NAME/callback`. @default {"/login"} */
  login?: string;
  /** @default {"/logout"} */
  logout?: string;
  /** Where a sign-in leads when no other page was wanted. @default {"/"} */
  home?: string;
  /** Gives the HTML of your own sign-in page. */
  render?: (view: LoginView) => Maybe<string>;
}

export interface PageParts {
  readonly site: Site;
  readonly logins: readonly Login[];
  readonly accounts: Accounts;
  readonly forgery: ForgeryCheck | undefined;
}

type Page = (visit: Visit) => Maybe<Reply>;

const MAX_FORM_BYTES = 16 * 1024;
const TRIP_MS = 10 * 60_000;
const TRIP_COOKIE = "trip";

export class Pages {
  readonly #parts: PageParts;
  readonly #options: PageOptions & Record<"login" | "logout" | "home", string>;
  readonly #form: PasswordLogin | undefined;
  readonly #remotes: readonly RemoteLogin[];
  readonly #routes = new Map<string, { GET: Page; POST?: Page }>();

  constructor(parts: PageParts, options: PageOptions) {
    refuseUnknown(options, ["login", "logout", "home", "render"], "pages");
    const { login = "/login", logout = "/logout", home = "/" } = options;
    const odd = [login, logout].find((path) => !/^(\/[\w~-][\w.~-]*)+$/.test(path));
    if (odd !== undefined) throw badSetup(`a sign-in page needs a plain path such as /login, got "${odd}"`);
    if (localTarget(home) === undefined) throw badSetup(`pages.home must be a path on this site, got "${home}"`);
    this.#parts = parts;
    this.#options = { ...options, login, logout, home: localTarget(home)! };
    this.#form = parts.logins.find((each) => each.kind === "password");
    this.#remotes = parts.logins.filter((each) => each.kind === "remote");

    const form = this.#form;
    this.#routes.set(login, {
      GET: ({ call }) => this.#show(call),
      POST: form && ((visit) => this.#submit(form, visit)),
    });
    this.#routes.set(logout, {
      GET: () => htmlReply(logoutPage(parts.site.realm), true),
      POST: (visit) => this.#signOut(visit),
    });
    for (const remote of this.#remotes) {
      if (!/^[\w-]+$/.test(remote.scheme)) throw badSetup(`a login's name must be one word, got "${remote.scheme}"`);
      if (!parts.site.publicUrl) {
        throw badSetup(`the login "${remote.scheme}" needs security()'s publicUrl to come back to`);
      }
      this.#routes.set(this.#pathOf(remote), { GET: (visit) => this.#depart(remote, visit) });
      this.#routes.set(`${this.#pathOf(remote)}/callback`, { GET: (visit) => this.#arrive(remote, visit) });
    }
  }

  /** The paths that all pages are at or below. */
  get roots(): string[] {
    return [this.#options.login, this.#options.logout];
  }

  has(call: Call): boolean {
    return this.#routes.has(call.path);
  }

  async answer(visit: Visit): Promise<Reply> {
    const { call } = visit;
    const { GET, POST } = this.#routes.get(call.path)!;
    const page = call.method === "POST" ? POST : ["GET", "HEAD"].includes(call.method) ? GET : undefined;
    try {
      const headers = { allow: POST ? "GET, HEAD, POST" : "GET, HEAD" };
      if (!page) throw new Fault("method-not-allowed", `This page takes ${headers.allow}`, { status: 405, headers });
      this.#parts.forgery?.refuseCrossSite(call, visit.signedIn?.caller ?? {});
      return await page(visit);
    } catch (error) {
      return this.#showFailure(error, call);
    }
  }

  /** Sends a browser to sign in, and from there back to what it asked for. */
  sendToLogin(call: Call): Reply {
    const isOnlyWay = !this.#form && this.#remotes.length === 1;
    const wanted = localTarget(call.url.replace(/^\w+:\/\/[^/]*/, ""));
    return redirect(withReturn(isOnlyWay ? this.#pathOf(this.#remotes[0]) : this.#options.login, wanted));
  }

  async #show(call: Call, problem?: string, username = ""): Promise<Reply> {
    const { login, render } = this.#options;
    const wanted = localTarget(call.query.get("return"));
    const form = this.#form;
    const view: LoginView = {
      realm: this.#parts.site.realm,
      form: form && { action: withReturn(login, wanted), username, offersRememberMe: form.rememberMs !== undefined },
      links: this.#remotes.map((remote) => ({ label: remote.label, href: withReturn(this.#pathOf(remote), wanted) })),
      problem,
      hasSignedOut: call.query.has("signed-out"),
    };
    return htmlReply(await (render ?? loginPage)(view), !render);
  }

  async #showFailure(error: unknown, call: Call, username?: string): Promise<Reply> {
    if (!(error instanceof Fault) || !error.expose) throw error;
    const reply = await this.#show(call, error.message, username);
    return { ...reply, status: error.status, headers: { ...error.headers, ...reply.headers }, fault: error };
  }

  async #submit(form: PasswordLogin, visit: Visit): Promise<Reply> {
    const { call } = visit;
    if (!/^application\/x-www-form-urlencoded\s*(;|$)/i.test(call.header("content-type") ?? "")) {
      throw new Fault("unsupported-media-type", "Send the form as application/x-www-form-urlencoded", { status: 415 });
    }
    call.body.maxBytes = MAX_FORM_BYTES;
    const fields = new URLSearchParams(await call.body.text());
    // Phones put a space after a word that they complete.
    const username = fields.get("username")?.trim() ?? "";
    try {
      const found = await form.check(username, fields.get("password") ?? "", call);
      const signedIn = { caller: principalOf(found.user, form.scheme), login: form.scheme };
      await this.#parts.accounts.signIn(visit, signedIn, fields.has("remember") ? found : undefined);
      return redirect(localTarget(call.query.get("return")) ?? this.#options.home);
    } catch (error) {
      return this.#showFailure(this.#parts.site.recordFailure(call, form.scheme, error), call, username);
    }
  }

  async #signOut(visit: Visit): Promise<Reply> {
    await this.#parts.accounts.signOut(visit);
    return redirect(`${this.#options.login}?signed-out`);
  }

  /** The trip is kept in a cookie, which ties it to this browser and lets no stranger write to the store. */
  #depart(remote: RemoteLogin, { call, cookies }: Visit): Promise<Reply> {
    const trip = this.#tripOf(remote, randomToken(16), randomToken());
    const wanted = Buffer.from(localTarget(call.query.get("return")) ?? "").toString("base64url");
    return this.#recording(remote, call, async () => {
      const location = await remote.depart(trip);
      cookies.set(tripCookie(remote, trip.state), [trip.state, trip.secret, wanted].join("."), TRIP_MS);
      return redirect(location);
    });
  }

  #arrive(remote: RemoteLogin, visit: Visit): Promise<Reply> {
    const { call, cookies } = visit;
    const { query } = call;
    return this.#recording(remote, call, async () => {
      const cookie = tripCookie(remote, query.get("state") ?? "");
      const [state, secret, wanted] = cookies.get(cookie)?.split(".") ?? [];
      if (wanted === undefined || state !== query.get("state")) {
        throw new Refusal("sign-in-refused", "This sign-in did not start in this browser, or took too long. Try again");
      }
      cookies.clear(cookie);
      const { identity, accessToken } = await remote.arrive(query, this.#tripOf(remote, state, secret));
      const caller = principalOf(identity, remote.scheme);
      await this.#parts.accounts.signIn(visit, { caller, login: remote.scheme, accessToken });
      return redirect(localTarget(Buffer.from(wanted, "base64url").toString()) ?? this.#options.home);
    });
  }

  #recording(remote: RemoteLogin, call: Call, step: () => Promise<Reply>): Promise<Reply> {
    return step().catch((error) => {
      throw this.#parts.site.recordFailure(call, remote.scheme, error);
    });
  }

  #tripOf(remote: RemoteLogin, state: string, secret: string): Trip {
    return { callbackUrl: `${this.#parts.site.publicUrl}${this.#pathOf(remote)}/callback`, state, secret };
  }

  #pathOf(remote: RemoteLogin): string {
    return `${this.#options.login}/${remote.scheme}`;
  }
}

function withReturn(path: string, wanted: string | undefined): string {
  return wanted === undefined ? path : `${path}?${new URLSearchParams({ return: wanted })}`;
}

/** Named by the state, so that several tabs can each be on a trip. */
function tripCookie({ scheme }: RemoteLogin, state: string): string {
  return `${TRIP_COOKIE}-${scheme}-${state.slice(0, 6)}`;
}
