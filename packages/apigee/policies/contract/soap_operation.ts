import { Fault } from "@castile/kernel";
import { soapService } from "@castile/soap";
import { checkOneReading } from "@castile/soap-proxy/internal";
import { definitionOf } from "@castile/soap/extension";
import type { PortOperation } from "@castile/wsdl";
import { XsdError } from "@castile/xsd";
import { ApigeeFault } from "../../flow/fault.ts";
import type { PolicyType } from "../../policy.ts";
import { callOf } from "./calls.ts";
import { fullNameOf, readContract } from "./contract.ts";

/** Sets `soap.operation` to the operation that a request calls, and refuses one that calls none, or could call two. */
export const soapOperation: PolicyType = {
  prefixes: ["soapoperation"],
  compile(config, setup) {
    const { contract, ports } = readContract(config, setup);
    const options = { ports: ports.map(fullNameOf), path: "/", publish: false };
    const [endpoint] = config.attempt(() => soapService(contract, {}, options)).endpoints;
    const names = new Set(ports.flatMap(({ operations }) => operations.map(({ name }) => name.toLowerCase())));
    const output = setup.output("soap.operation");
    setup.message("request", { body: true });

    return async (flow) => {
      // Axis takes the operation from the path's last segment, so a suffix must not reach a backend.
      const call = callOf(flow.request, flow.pathSuffix || "/");
      try {
        const definition = definitionOf(await endpoint.resolve(call)) as PortOperation;
        checkOneReading(call, definition, names);
        output.set(flow, definition.id);
      } catch (cause) {
        if (!(cause instanceof XsdError || (cause instanceof Fault && cause.expose))) throw cause;
        const { status, headers } = cause instanceof Fault ? cause : { status: 500, headers: undefined };
        throw new ApigeeFault("steps.soapoperation.Failed", cause.message, { status, headers, cause });
      }
    };
  },
};
