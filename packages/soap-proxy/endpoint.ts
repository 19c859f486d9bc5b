import type { Endpoint, Operation } from "@castile/kernel";
import type { Backend } from "@castile/proxy";
import { definitionOf } from "@castile/soap/extension";
import { envelopeOf } from "@castile/soap/internal";
import type { Port, PortOperation } from "@castile/wsdl";
import { checkActions, checkBody } from "./one_reading.ts";

/** A SOAP service's endpoint that resolves calls and writes faults as before, but has a backend answer them. */
export function forwardingEndpoint(
  service: Endpoint,
  backends: ReadonlyMap<Port, Backend>,
  validates: boolean,
): Endpoint {
  const forwarded = new Map(service.operations.map((each) => [each, { ...each, handle: () => undefined }]));
  const names = new Set(service.operations.map((operation) => contractOf(operation).name.toLowerCase()));
  return {
    mount: service.mount,
    operations: [...forwarded.values()],
    maxBodyBytes: service.maxBodyBytes,
    plugins: service.plugins,

    async resolve(call) {
      // Resolving unpacks a compressed request in place, and the backend must get what the caller sent.
      const { body, headers } = call;
      const operation = await service.resolve(call);
      Object.assign(call, { body, headers });
      return forwarded.get(operation) ?? operation;
    },

    decode(call) {
      const definition = contractOf(call.operation);
      checkActions(call, definition, names);
      // Validating a literal message checks as much.
      if (!validates || definition.input?.encoding) checkBody(envelopeOf(call), definition, names);
      return validates ? service.decode(call) : undefined;
    },

    encode: (_result, call) => (backends.get(contractOf(call.operation).port) as Backend).forward(call),
    renderFault: (fault, call) => service.renderFault(fault, call),
    messageHeader: service.messageHeader?.bind(service),
    besideInput: validates ? service.besideInput?.bind(service) : undefined,
  };
}

function contractOf(operation: Operation | undefined): PortOperation {
  return definitionOf(operation) as PortOperation;
}
