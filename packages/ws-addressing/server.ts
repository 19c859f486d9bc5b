/** A server's layers for reading a request's headers and writing its reply's. */
import { type Call, type Endpoint, Fault, type Handler, type Reply } from "@castile/kernel";
import type { MessageLimits } from "@castile/soap";
import { definitionOf, editReply, editRequest } from "@castile/soap/extension";
import { checkRequest } from "@castile/soap/internal";
import type { OpenMessage } from "@castile/soap/extension";
import { statedAction } from "@castile/soap/internal";
import { XsdError } from "@castile/xsd";
import { declaredHeaders, faultAction, replyAction } from "./actions.ts";
import { type Exchange, exchange, maySendTo } from "./exchange.ts";
import { actionNotSupported, type Dialect, headerRequired, invalidHeader } from "./faults.ts";
import { findHeaders, headersFor, type MessageProperties, newMessageId } from "./properties.ts";
import { propertiesToSend, receivedProperties } from "./properties.ts";
import { type EndpointReference, parameterHeaders } from "./reference.ts";
import { type AddressingVersion, ANONYMOUS, isElsewhere } from "./versions.ts";

export interface ServerSettings {
  readonly required: boolean;
  /** In which a request with no addressing headers is refused. */
  readonly version: AddressingVersion;
  readonly limits: MessageLimits | undefined;
}

const BACK_CHANNEL: EndpointReference = { address: ANONYMOUS };
/** A caller who is turned away must not have the server call anyone. */
const REFUSALS = [401, 403, 429];

/** Reads the request's headers, before its operation is known. */
export function reading(next: Handler, endpoint: Endpoint, settings: ServerSettings): Handler {
  let declared: Set<string> | undefined;
  return async (call) => {
    const state = call.get(exchange);
    if (!state) return await next(call);
    checkRequest(call, endpoint.mount, false);
    const properties = await editRequest({ name: "server", limits: settings.limits }, call, (message, httpAction) => {
      const headers = findHeaders(message);
      if (!headers && !settings.required) return undefined;
      state.dialect = { version: headers?.version ?? settings.version, soap: message.version };
      state.requestId = headers?.messageId;
      state.httpAction = httpAction;
      const read = headers?.read();
      if (read?.action === undefined) throw headerRequired(state.dialect, "Action");
      headers?.remove(declared ??= headersDeclaredAt(endpoint));
      return read;
    }).catch((error) => {
      // The endpoint knows which versions it has, and says so.
      if (!(error instanceof Fault && error.code === "version-mismatch" && call.body.replayable)) throw error;
    });
    if (!properties?.action) return await next(call);

    call.set(receivedProperties, properties);
    call.set(statedAction, properties.action);
    const reply = await next(call);
    if (reply.fault?.code !== "wrong-action" || call.operation) return reply;
    const reason = `The action ${JSON.stringify(properties.action)} is not that of the operation in the body`;
    throw actionNotSupported(state.dialect as Dialect, properties.action, reason);
  };
}

/** Once the caller is signed in: holds the request to its operation, and admits the addresses that it names. */
export function admitting(next: Handler): Handler {
  return (call) => {
    const state = call.get(exchange);
    const properties = call.get(receivedProperties);
    if (!state?.dialect || !properties) return next(call);
    const { dialect } = state;
    checkAction(call, properties.action as string, state.httpAction, dialect);

    const pattern = definitionOf(call.operation)?.pattern;
    const { replyTo = BACK_CHANNEL, faultTo, messageId } = properties;
    // A one-way message has no reply, so an address for one is no reason to refuse it.
    const isMoot = pattern === "one-way" && !maySendTo(call, replyTo);
    const reply = isMoot ? BACK_CHANNEL : admitted(call, dialect, "ReplyTo", replyTo);
    const fault = faultTo ? admitted(call, dialect, "FaultTo", faultTo) : reply;
    const needsId = pattern === "request-response" || isElsewhere(reply.address) || isElsewhere(fault.address);
    if (needsId && messageId === undefined) throw headerRequired(dialect, "MessageID");
    state.routes = { reply, fault };
    return next(call);
  };
}

/** Once the call is authorized: frees the caller, if neither a reply nor a fault can come back on the connection. */
export function accepting(next: Handler): Handler {
  return (call) => {
    const state = call.get(exchange);
    const routes = state?.routes;
    if (routes && isElsewhere(routes.reply.address) && routes.fault.address !== ANONYMOUS) state.answerEarly();
    return next(call);
  };
}

/** Gives the reply its headers, and settles where it goes. */
export function stamping(next: Handler, { limits }: ServerSettings): Handler {
  return async (call) => {
    const reply = await next(call);
    const state = call.get(exchange);
    const version = state?.dialect?.version;
    if (!state || !version) return reply;
    return await editReply({ name: "server", limits }, call, reply, (message) => {
      const given = call.get(propertiesToSend);
      const to = given?.to ?? routeOf(message, reply, state);
      const action = given?.action ?? (message.isFault ? faultAction(call, reply, version) : replyAction(call));
      const usual = { version, messageId: newMessageId(), relatesTo: state.requestId };
      addMissing(message, { ...usual, ...given, to, action });
      state.destination = to.address === ANONYMOUS ? undefined : { address: to.address, action };
    });
  };
}

function routeOf(message: OpenMessage, { status }: Reply, { routes, isAnswered }: Exchange): EndpointReference {
  if (!routes || (REFUSALS.includes(status) && !isAnswered)) return BACK_CHANNEL;
  return message.isFault ? routes.fault : routes.reply;
}

/** A provider, or a contract that declares them, may have written some of the headers already. */
function addMissing(message: OpenMessage, properties: MessageProperties & { to: EndpointReference }): void {
  const present = findHeaders(message);
  const missing = headersFor(properties).filter(({ name }) => !present?.has(name.local));
  message.addHeaders([...missing, ...parameterHeaders(properties.to, properties.version)]);
}

function checkAction(call: Call, action: string, httpAction: string | undefined, dialect: Dialect): void {
  const definition = definitionOf(call.operation);
  const expected = definition?.addressingAction("input");
  // Clients that know only the binding send its SOAPAction in either place.
  const synonyms = definition ? [expected, definition.action] : [action];
  if (!synonyms.includes(action)) {
    const reason = `Expected the action "${expected}" for ${definition?.name}, got ${JSON.stringify(action)}`;
    throw actionNotSupported(dialect, action, reason);
  }
  if (httpAction && !synonyms.includes(httpAction)) {
    const reason = `The SOAPAction ${JSON.stringify(httpAction)} and wsa:Action ${JSON.stringify(action)} differ`;
    throw invalidHeader(dialect, "Action", reason, "ActionMismatch");
  }
}

function admitted(call: Call, dialect: Dialect, header: string, reference: EndpointReference): EndpointReference {
  if (maySendTo(call, reference)) return reference;
  if (call.get(exchange)?.allowList) {
    throw invalidHeader(dialect, header, `This service may not call the address in wsa:${header}`, "InvalidAddress");
  }
  const reason = `This service answers only on the request's connection, so wsa:${header} must be anonymous`;
  throw invalidHeader(dialect, header, reason, "OnlyAnonymousAddressSupported");
}

function headersDeclaredAt({ operations }: Endpoint): Set<string> {
  return declaredHeaders(operations.map((operation) => {
    try {
      return definitionOf(operation)?.input;
    } catch (error) {
      // A broken operation fails when it is called, and must not take the others with it.
      if (error instanceof XsdError) return undefined;
      throw error;
    }
  }));
}
