/** What the operations that issue tokens and codes share: who the client is, and what goes into a token. */
import { createHash, timingSafeEqual } from "node:crypto";
import type { Client, Organization, Token, TokenKind } from "@castile/catalog";
import { randomText } from "@castile/catalog/internal";
import type { ConfigElement } from "../../../config/element.ts";
import type { Flow, VariableFamily } from "../../../flow/flow.ts";
import type { PolicySetup } from "../../../policy.ts";
import { parseBasic } from "../basic_credentials.ts";
import { objectionTo, scopesOf } from "../clients.ts";
import { Replies } from "./replies.ts";
import { compileAttributes, compileExpiry, type Labels, namedVariable, type Reader } from "./settings.ts";
import { tokenFamily, type TokenView } from "./token_variables.ts";

/** What a token is for: all of it but its own value and times. */
export type Grant = Omit<Token, "kind" | "value" | "status" | "issuedAt" | "expiresAt" | "partner">;

const TOKEN_LENGTH = 32;
const DEFAULT_LIFE_MS = { access: 30 * 60_000, code: 10 * 60_000, refresh: 2 * 365 * 24 * 3_600_000 };

export class Issuer {
  readonly replies: Replies;
  readonly organization: Organization;
  /** Whether another system has vouched for the client, and for the code or the refresh token that it brings. */
  readonly isExternal: boolean;
  readonly stores: boolean;
  readonly labels: (flow: Flow, inherited?: Labels) => Labels;
  readonly requestedScope: Reader;
  readonly #config: ConfigElement;
  readonly #setup: PolicySetup;
  readonly #inQuery: boolean;
  readonly #readers: Record<"clientId" | "secret" | "endUser" | "state" | "vouched" | TokenKind, Reader>;
  readonly #expiries: Record<TokenKind, (flow: Flow, now: number) => number>;
  readonly #families: VariableFamily<TokenView>[];

  /** A browser brings its parameters `inQuery`, so there they are looked for too. */
  constructor(config: ConfigElement, setup: PolicySetup, options: { issues: "access" | "code"; inQuery: boolean }) {
    this.#config = config;
    this.#setup = setup;
    this.#inQuery = options.inQuery;
    this.replies = new Replies(config);
    this.organization = setup.services.environment.organization;
    this.isExternal = config.flag("ExternalAuthorization");
    this.stores = config.flag("StoreToken", !this.isExternal);
    this.labels = compileAttributes(config, setup);
    this.requestedScope = this.parameter("Scope", "scope");
    const secret = setup.variable("request.formparam.client_secret");
    const vouched = setup.variable("oauth_external_authorization_status");
    this.#readers = {
      clientId: this.parameter("ClientId", "client_id"),
      secret: (flow) => secret.text(flow),
      state: this.parameter("State", "state"),
      endUser: namedVariable(config, setup, "AppEndUser"),
      vouched: (flow) => vouched.text(flow),
      access: namedVariable(config, setup, "ExternalAccessToken"),
      refresh: namedVariable(config, setup, "ExternalRefreshToken"),
      code: namedVariable(config, setup, "ExternalAuthorizationCode"),
    };
    const expiry = compileExpiry(config.child("ExpiresIn"), setup, DEFAULT_LIFE_MS[options.issues]);
    const refresh = compileExpiry(config.child("RefreshTokenExpiresIn"), setup, DEFAULT_LIFE_MS.refresh);
    this.#expiries = { access: expiry, code: expiry, refresh };
    const prefix = options.issues === "code" ? "oauthv2authcode" : "oauthv2accesstoken";
    this.#families = [tokenFamily("apigee."), tokenFamily(`${prefix}.${setup.name}.`)];
  }

  /** Reads a request's parameter, from the variable that `child` names or else from its usual place. */
  parameter(child: string, name: string): Reader {
    const places = this.#inQuery ? ["formparam", "queryparam"] : ["formparam"];
    return namedVariable(this.#config, this.#setup, child, ...places.map((place) => `request.${place}.${name}`));
  }

  now(): number {
    return this.#setup.services.clock.now();
  }

  /** The client that a browser's request names, which proves nothing. */
  identify(flow: Flow): Promise<Client> {
    const id = this.#readers.clientId(flow);
    if (id === undefined) {
      throw this.replies.refusal("invalid_request", "The request is missing a required parameter : client_id");
    }
    return this.#clientInGoodStanding(flow, id);
  }

  /** The client whose id and secret are in a Basic header, or else in the form. */
  async authenticate(flow: Flow): Promise<Client> {
    const basic = parseBasic(flow.request.header("authorization"));
    const named = this.#readers.clientId(flow);
    const id = this.isExternal ? named ?? basic?.[0] : basic?.[0] ?? named;
    if (id === undefined) throw this.replies.refusal("invalid_client", "Client identifier is required");
    const client = await this.#clientInGoodStanding(flow, id);
    if (this.isExternal) return client;

    const secret = basic?.[1] ?? this.#readers.secret(flow) ?? "";
    // RFC 6749 has the secret form-encoded inside the header, and most clients send it as it is.
    const spellings = basic ? [secret, new URLSearchParams(`s=${secret}`).get("s") ?? ""] : [secret];
    if (spellings.some((spelling) => isSame(spelling, client.credential.consumerSecret))) return client;
    throw this.replies.refusal("invalid_client", "ClientId is Invalid");
  }

  /** A new grant of the scopes that were asked for, as far as the client has them, or else of all that it has. */
  grant(flow: Flow, client: Client, grantType: string): Grant {
    return {
      clientId: client.credential.consumerKey,
      appId: client.app.appId,
      apiProducts: client.products.map((product) => product.name),
      scopes: this.narrow(flow, scopesOf(client)),
      grantType,
      endUser: this.endUser(flow),
      refreshCount: 0,
      ...this.labels(flow),
    };
  }

  narrow(flow: Flow, scopes: readonly string[]): readonly string[] {
    const requested = this.requestedScope(flow)?.trim().split(/\s+/);
    return requested ? [...new Set(requested)].filter((scope) => scopes.includes(scope)) : scopes;
  }

  endUser(flow: Flow): string | undefined {
    return this.#readers.endUser(flow);
  }

  mint(flow: Flow, kind: TokenKind, grant: Grant): Token {
    const now = this.now();
    const value = this.#readers[kind](flow) ?? randomText(TOKEN_LENGTH);
    return { ...grant, kind, value, status: "approved", issuedAt: now, expiresAt: this.#expiries[kind](flow, now) };
  }

  async save(flow: Flow, tokens: readonly Token[]): Promise<void> {
    if (!this.stores) return;
    // A value from outside may replace a token that gateways have cached.
    const mayExist = tokens.some(({ kind }) => this.#readers[kind](flow) !== undefined);
    await (mayExist
      ? this.organization.tokens.exchange(() => ({ save: tokens }))
      : this.organization.tokens.issue(tokens));
  }

  /** Sets the variables that describe what was issued. */
  announce(flow: Flow, client: Client, token: Token, refresh?: Token): TokenView {
    const extras = { state: this.#readers.state(flow) };
    const view = {
      token,
      refresh,
      admitted: { client },
      organization: this.organization.name,
      now: token.issuedAt,
      extras,
    };
    for (const family of this.#families) flow.provide(family, view);
    return view;
  }

  async #clientInGoodStanding(flow: Flow, id: string): Promise<Client> {
    const client = await this.organization.keys.client(id);
    const isVouchedFor = !this.isExternal || this.#readers.vouched(flow)?.toLowerCase() === "true";
    if (client && isVouchedFor && !objectionTo(client, this.now())) return client;
    throw this.replies.refusal("invalid_client", "ClientId is Invalid");
  }
}

/** Ties an access token and a refresh token to each other. */
export function paired(access: Token, refresh: Token): [access: Token, refresh: Token] {
  return [{ ...access, partner: refresh.value }, { ...refresh, partner: access.value }];
}

function isSame(given: string, secret: string): boolean {
  const digest = (text: string): Uint8Array => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
