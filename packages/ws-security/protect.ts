/** Adds the `Security` header to a message that goes out, and signs and encrypts its parts. */
import type { Call } from "@castile/kernel";
import { Encrypter } from "./encryption/encrypt.ts";
import type { Certificate } from "./keys/certificate.ts";
import { binaryToken } from "./keys/key_info.ts";
import { type Message, newId } from "./message/message.ts";
import { isNamedBy, WSSE, WSSE11, WSU } from "./names.ts";
import { allowing, quote, unprotectable } from "./refusal.ts";
import type { Outgoing, Settings } from "./settings.ts";
import { signParts } from "./signature/sign.ts";
import { assertionToSend } from "./tokens/saml.ts";
import { timestamp } from "./tokens/timestamp.ts";
import { usernameToken } from "./tokens/username.ts";
import { addAttribute, type Element, nameOf } from "./xml/tree.ts";

/** What differs from one message to the next. */
export interface Occasion {
  readonly call: Call;
  /** Absent if the message is not to be encrypted. */
  readonly recipient: Certificate | undefined;
  /** The value of the request's signature, for a reply to repeat. */
  readonly confirms?: string;
}

/** Gives the value of the signature, if it made one. */
export async function protect(
  message: Message,
  settings: Settings & { send: Outgoing },
  occasion: Occasion,
): Promise<string | undefined> {
  const { send, role } = settings;
  const { sign, encrypt, saml } = send;
  const { call, recipient, confirms } = occasion;
  const assertion = typeof saml === "function" ? await saml(call) : saml;
  if (saml !== undefined && typeof assertion !== "string") throw unprotectable("send.saml gave no text");
  checkAttachments(message, settings);
  const security = addSecurityHeader(message, role, send.mustUnderstand);
  const parse = (xml: string): Element[] => message.parse(xml, security) as Element[];
  const now = settings.now();
  const tokenId = newId("token");

  const stamps = parse(
    (send.timestamp ? timestamp(now, send.lifetimeMs) : "") +
      (confirms ? `<wsse11:SignatureConfirmation xmlns:wsse11="${WSSE11}" Value="${confirms}"/>` : ""),
  );
  const certificates = sign?.keyReference === "binary-token" ? parse(binaryToken(sign.certificate, tokenId)) : [];
  const tokens = send.usernameToken ? parse(usernameToken(send.usernameToken, now)) : [];
  if (assertion !== undefined) tokens.push(assertionToSend(assertion, security));
  security.children = [...stamps, ...certificates, ...tokens];

  const own = message.ownHeaders(role);
  const named = (patterns: readonly string[] = []): Element[] =>
    own.filter((each) => isNamedBy(patterns, nameOf(each)));
  let parts = [...stamps, ...sign?.token ? certificates : [], ...tokens, ...named(sign?.headers)];
  if (sign?.body) parts.push(message.body);

  const encryptParts = (secrets: readonly Element[], before: Element | undefined): void => {
    if (!encrypt || !recipient) return;
    const encrypter = new Encrypter(message, encrypt);
    if (encrypt.body) encrypter.content(message.body);
    const wrappers = new Map(named(encrypt.headers).map((block) => [block, encrypter.header(block)]));
    parts = parts.map((part) => wrappers.get(part) ?? part);
    const at = before ? security.children.indexOf(before) : security.children.length;
    for (const secret of secrets) encrypter.element(secret);
    if (encrypter.isUsed) security.children.splice(at, 0, ...parse(encrypter.keyFor(recipient)));
  };

  // A receiver works through the header from the top, so what was done last comes first.
  const afterTokens = security.children.length;
  if (encrypt?.beforeSigning) encryptParts([], undefined);
  if (sign && parts.length === 0) throw unprotectable("it has none of the parts that send.sign names");
  const signed = sign && signParts(message, { parts, security, tokenId }, sign);
  if (signed) security.children.splice(afterTokens, 0, signed.signature);
  if (!encrypt?.beforeSigning) {
    const secrets = signed ? [...tokens, signed.signature] : tokens;
    encryptParts(encrypt?.tokens ? secrets : [], secrets[0]);
  }
  return signed?.value;
}

function checkAttachments(message: Message, { allowed }: Settings): void {
  const [loose] = message.looseAttachments();
  if (!loose || allowed.has("unprotected-attachments")) return;
  throw unprotectable(
    `the attachment ${quote(loose.id)} is not MTOM's, and cannot be signed or encrypted: ` +
      `to send it as it is, ${allowing("unprotected-attachments")}`,
  );
}

function addSecurityHeader(message: Message, role: string | undefined, mustUnderstand: boolean): Element {
  const { envelope, body, version: { namespace, roleAttribute } } = message;
  if (message.securityHeaders(role).length > 0) throw unprotectable("it has a Security header already");
  if (!message.header) {
    message.header = message.parseElement(`<${envelope.name.raw.replace(/Envelope$/, "Header")}/>`, envelope);
    envelope.children = [message.header, body];
  }
  const security = message.parseElement(`<wsse:Security xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}"/>`, message.header);
  const prefix = envelope.name.prefix || "soap";
  if (mustUnderstand) addAttribute(security, { prefix, namespace, local: "mustUnderstand" }, "1");
  if (role !== undefined) addAttribute(security, { prefix, namespace, local: roleAttribute }, role);
  message.header.children.unshift(security);
  return security;
}
