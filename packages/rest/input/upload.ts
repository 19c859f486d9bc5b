/** Bodies that a handler reads as they arrive. */
import { type Call, Fault } from "@castile/kernel";

/** What a route takes as a streamed body. */
export interface UploadOptions {
  /** Replaces the API's `maxBodyBytes` for this route. */
  readonly maxBytes: number;
  /** Media types or ranges, such as `image/*`. Defaults to any. */
  readonly types?: readonly string[];
}

/** One part of a multipart upload: a field, or a file that must be read before the next part is asked for. */
export type UploadPart =
  | { readonly name: string; readonly text: string; readonly stream?: undefined }
  | {
    readonly name: string;
    /** The last step of the caller's file name, with no control characters. It is never empty or a dot segment. */
    readonly fileName: string;
    readonly mediaType: string;
    readonly stream: ReadableStream<Uint8Array>;
  };

/** An unread body. Take either `stream()` or `parts()`, once. */
export interface Upload {
  readonly mediaType: string;
  /** Fails with a 413 `Fault` once it has given more than the route's `maxBytes`. */
  stream(): ReadableStream<Uint8Array>;
  /** The parts of a `multipart/form-data` body, in order. */
  parts(): AsyncIterable<UploadPart>;
}

export const MULTIPART = "multipart/form-data";

export function uploadOf(call: Call, mediaType: string, { maxBytes }: UploadOptions): Upload {
  call.body.maxBytes = maxBytes;
  if ((call.body.length ?? 0) > maxBytes) {
    throw new Fault("too-large", `The upload is larger than the limit of ${maxBytes} bytes`, { status: 413 });
  }
  return {
    mediaType,
    stream: () => call.body.stream(),
    async *parts() {
      if (mediaType !== MULTIPART) throw unsupportedType(mediaType, [MULTIPART]);
      const { readParts } = await import("./multipart.ts");
      yield* readParts(call.body.stream(), call.header("content-type") ?? "");
    },
  };
}

export function unsupportedType(given: string, taken: readonly string[]): Fault {
  const problem = given === "" ? "The body has no Content-Type" : `The Content-Type ${given} is not supported`;
  const accept = taken.join(", ");
  return new Fault("unsupported-media-type", `${problem}: send ${accept}`, { status: 415, headers: { accept } });
}
