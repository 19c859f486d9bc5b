import ipaddr from "ipaddr.js";
import type { Call } from "@castile/kernel";
import { badOption } from "./setup.ts";

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Range = [Address, number];

/** Callers whose transport knows no address share an allowance. */
const UNKNOWN = "unknown";

/** Gives the function that tells which address a call is from, as seen by the outermost trusted proxy. */
export function addressReader(trustedProxies: readonly string[], header: string): (call: Call) => string {
  if (!Array.isArray(trustedProxies)) throw badOption("trustedProxies", "an array", trustedProxies);
  const ranges = trustedProxies.map(parseRange);
  const isTrusted = (address: Address): boolean =>
    ranges.some((range) => range[0].kind() === address.kind() && address.match(range));
  const addressIn = header.toLowerCase() === "forwarded" ? forParameter : (hop: string) => hop;

  return (call) => {
    const peer = call.peer.address ?? UNKNOWN;
    if (ranges.length === 0 && !peer.includes(":")) return peer;
    let address = parseAddress(peer);
    if (!address) return peer;
    // Each proxy adds to the right, so only the right end can be believed. Splitting takes no heed of quotes, since a
    // caller could open one to swallow what the proxy adds.
    const hops = isTrusted(address) ? call.header(header)?.split(",") ?? [] : [];
    while (hops.length > 0 && isTrusted(address)) {
      const earlier = parseAddress(addressIn(hops.pop()!));
      if (!earlier) break;
      address = earlier;
    }
    return network(address);
  };
}

/** One IPv6 subscriber has a whole /64 to choose addresses from. */
function network(address: Address): string {
  if (!(address instanceof ipaddr.IPv6)) return address.toString();
  return `${address.parts.slice(0, 4).map((part) => part.toString(16)).join(":")}::/64`;
}

/** The address in an element of RFC 7239's `Forwarded`. */
function forParameter(element: string): string {
  return /(?:^|;)[ \t]*for="?([^";]*)/i.exec(element)?.[1] ?? "";
}

/** Proxies write an address bare, with a port, or in brackets. */
function parseAddress(text: string): Address | undefined {
  const trimmed = text.trim();
  const bare = /^\[(.*)\](?::\w+)?$/.exec(trimmed)?.[1] ?? /^([\d.]+):\w+$/.exec(trimmed)?.[1] ?? trimmed;
  const isValid = bare.includes(":") ? ipaddr.IPv6.isValid(bare) : ipaddr.IPv4.isValidFourPartDecimal(bare);
  return isValid ? ipaddr.process(bare) : undefined;
}

function parseRange(text: string): Range {
  const [, host = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(String(text).trim()) ?? [];
  const address = parseAddress(host);
  const width = address?.kind() === "ipv4" ? 32 : 128;
  // An IPv4 range that is written as IPv6 counts its bits from the start of the longer form.
  const length = bits === undefined ? width : Number(bits) - (host.includes(":") ? 128 - width : 0);
  if (address && length >= 0 && length <= width) return [address, length];
  throw badOption("trustedProxies", "addresses or ranges such as 10.0.0.0/8", text);
}
