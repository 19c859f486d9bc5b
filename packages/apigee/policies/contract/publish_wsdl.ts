import { wsdlPublisher } from "@castile/wsdl/internal";
import type { Flow } from "../../flow/flow.ts";
import type { PolicyType } from "../../policy.ts";
import { responseOf } from "./calls.ts";
import { readContract } from "./contract.ts";

/** Answers `GET ?wsdl` with a contract whose addresses and imports lead to the gateway. Other calls go on. */
export const publishWsdl: PolicyType = {
  prefixes: ["publishwsdl"],
  compile(config, setup) {
    const { contract, ports } = readContract(config, setup);
    const answer = wsdlPublisher(contract, ports);
    const addressOf = setup.setting(config.child("Address"));
    return (flow) => {
      const { verb, querystring } = flow.request;
      if (verb !== "GET" && verb !== "HEAD") return;
      const reply = answer(new URLSearchParams(querystring), addressOf(flow) ?? reachedAddress(flow));
      if (reply) flow.respond(responseOf(reply));
    };
  },
};

/** From the call, since a base path may hold a wildcard. */
function reachedAddress({ call, pathSuffix }: Flow): string {
  return new URL(call.url).origin + (call.path.slice(0, call.path.length - pathSuffix.length) || "/");
}
