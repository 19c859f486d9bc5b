import { decompressRequest } from "@castile/http";
import {
  type App,
  Body,
  type Call,
  type Endpoint,
  Fault,
  type Handler,
  type Layer,
  type Principal,
  principal,
  type Reply,
} from "@castile/kernel";
import { isSoapEndpoint } from "@castile/soap/extension";
import { checkRequest } from "@castile/soap/internal";
import { StoreError } from "@castile/store";
import { accept, type Accepted } from "./inbound/accept.ts";
import { describe } from "./keys/trust.ts";
import type { Identity } from "./options.ts";
import { protect } from "./protect.ts";
import { blindFault, faultForSender, quote, Refusal, unprotectable } from "./refusal.ts";
import type { Settings } from "./settings.ts";
import { Memory } from "./tokens/memory.ts";
import { asking, identityOf } from "./tokens/users.ts";
import { noteAccepted, replacedReply, replaceRequest, verified, withMessage } from "./wire.ts";

export function serverLayer(settings: Settings): Layer {
  const { signature, usernameToken, saml } = settings.demand;
  return {
    stage: "secure",
    provides: signature || usernameToken || saml ? [verified, principal] : [verified],
    wrap(next, { app, endpoint }) {
      if (!app || !endpoint || !isSoapEndpoint(endpoint)) return next;
      const guard = new Guard(settings, app, endpoint);
      return (call) => guard.handle(call, next);
    },
  };
}

/** Stands before one endpoint. */
class Guard {
  readonly #memory: Memory;

  constructor(readonly settings: Settings, readonly app: App, readonly endpoint: Endpoint) {
    this.#memory = new Memory(settings.store, "server", settings.skewMs);
  }

  async handle(call: Call, next: Handler): Promise<Reply> {
    checkRequest(call, this.endpoint.mount, false);
    let request: Accepted;
    try {
      request = await this.#admit(call);
    } catch (error) {
      // Were it thrown, the fault would be written outside this layer, and go unsigned.
      const fault = this.#faultFor(error, call);
      const reply = await this.endpoint.renderFault(fault, call);
      return await this.#protected({ ...reply, headers: { ...fault.headers, ...reply.headers }, fault }, call);
    }
    return await this.#protected(await next(call), call, request);
  }

  async #admit(call: Call): Promise<Accepted> {
    const { settings } = this;
    const report = (error: unknown): void => void this.app.report(error, call);
    await decompressRequest(call);
    const contentType = call.header("content-type") ?? "";
    return await withMessage({ body: call.body, contentType, way: "in" }, settings, async (message) => {
      try {
        const request = await accept(message, settings, { memory: this.#memory, report });
        if (settings.send?.encrypt?.to === "signer" && request.signer?.isRsa === false) {
          throw new Refusal("unfit-certificate", `${describe(request.signer)} has no RSA key to encrypt the reply for`);
        }
        const caller = await this.#callerOf(request);
        if (caller) call.set(principal, caller);
        noteAccepted(call, request, settings);
        replaceRequest(call, request.packed);
        return request;
      } catch (error) {
        if (!message.isEncrypted || !(error instanceof Fault) || error.status !== 400) throw error;
        report(error);
        throw blindFault();
      }
    });
  }

  /** An assertion's subject goes before a user, and a user before the signer, who may be just their gateway. */
  async #callerOf(request: Accepted): Promise<Principal | undefined> {
    const { subject, user } = request.verified;
    const signer = await this.#signerOf(request);
    const found = subject ?? user ?? signer;
    if (!found) return undefined;
    const { identify } = this.settings;
    const identity = identify ? await identify(identityOf(found), request.verified) : found;
    if (!identity) throw new Refusal("bad-credentials", `identify refused ${quote(found.name)}`);
    const scheme = subject ? "wss-saml" : user ? "wss-username" : "wss-x509";
    return Object.freeze({ ...identityOf(identity), scheme });
  }

  async #signerOf({ signer }: Accepted): Promise<Identity | undefined> {
    if (!signer) return undefined;
    const { name, subject, issuer, serialNumber } = signer;
    const claims = { subject: subject.text, issuer: issuer.text, serialNumber: String(serialNumber) };
    const users = this.settings.demand.signature?.users;
    if (!users) return { name, claims };
    const user = await asking(() => users.find(name));
    if (!user || user.disabled) throw new Refusal("bad-credentials", `${describe(signer)} is that of no user`);
    return { ...user, claims: { ...user.claims, ...claims } };
  }

  #faultFor(error: unknown, call: Call): Fault {
    if (error instanceof Fault && error.expose) return error;
    const reference = this.app.report(error, call);
    if (error instanceof Refusal) return faultForSender(error);
    const message = `The service could not complete the call (reference ${reference})`;
    const isOutage = error instanceof StoreError || (error instanceof Fault && error.code === "identity-provider-down");
    return isOutage ? new Fault("identity-provider-down", message, { status: 503 }) : new Fault("internal", message);
  }

  /** A refusal has no `request`. It tells no secret, and is not encrypted, so that its caller can read it. */
  async #protected(reply: Reply, call: Call, request?: Accepted): Promise<Reply> {
    const { settings } = this;
    const { send } = settings;
    if (!send || reply.body === undefined) return reply;
    const recipient = send.encrypt?.to === "signer" ? request?.signer : request && send.encrypt?.to;
    const confirms = settings.confirmSignatures ? request?.signatureValue : undefined;
    // A stranger is not to be handed this side's password or assertion.
    const sending = request ? send : { ...send, usernameToken: undefined, saml: undefined };
    const body = new Body(reply.body, Infinity);
    const contentType = String(reply.headers["content-type"] ?? "");
    return await withMessage({ body, contentType, way: "out" }, settings, async (message) => {
      await protect(message, { ...settings, send: sending }, { call, recipient, confirms });
      return replacedReply(reply, message.pack());
    }).catch((error) => {
      throw error instanceof Fault && error.expose ? unprotectable(error.message, error) : error;
    });
  }
}
