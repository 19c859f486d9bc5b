/** Picks, by `Content-Type`, how a route's body is read. */
import { andThen, type Call, type Maybe } from "@castile/kernel";
import { decodeText, type Format, type FormatContext } from "../formats/format.ts";
import { fit, parseMediaType, remembering } from "../media.ts";
import { mistake } from "../problem.ts";
import type { Route } from "../route.ts";
import { contextFor, type Settings } from "../settings.ts";
import { fieldsOf, formPairs, type Pair } from "./parameters.ts";
import { MULTIPART, unsupportedType, uploadOf } from "./upload.ts";

/** How one route takes its body. */
export interface BodyReader {
  readonly part: "body" | "form" | "upload";
  readonly mediaTypes: readonly string[];
  /** Gives what `next` makes of the body, which it gets in the turn that the body is parsed. */
  read<T>(call: Call, next: (body: unknown) => Maybe<T>): Maybe<T>;
}

const URL_ENCODED = "application/x-www-form-urlencoded";

export function bodyReader(route: Route, settings: Settings): BodyReader | undefined {
  const name = `${route.method} ${route.template}`;
  const { body, form, upload, consumes } = route;
  const declared = [body, form, upload].filter((part) => part !== undefined).length;
  if (declared > 1) throw mistake(`${name} may have only one of body, form and upload`);
  if (declared > 0 && ["GET", "HEAD"].includes(route.method)) throw mistake(`${name} cannot take a body`);

  if (upload) {
    const mediaTypes = upload.types ?? ["*/*"];
    const read: BodyReader["read"] = (call, next) => {
      const { essence } = parseMediaType(call.header("content-type") ?? "application/octet-stream");
      if (!mediaTypes.some((range) => fit(range, essence))) throw unsupportedType(essence, mediaTypes);
      return next(uploadOf(call, essence, upload));
    };
    return { part: "upload", mediaTypes, read };
  }
  if (form) {
    const unknown = consumes?.find((type) => type !== URL_ENCODED && type !== MULTIPART);
    if (unknown) throw mistake(`${name} takes a form, which cannot come as ${unknown}`);
    return formReader(consumes ?? [URL_ENCODED, MULTIPART], contextFor(form, "input", settings));
  }
  if (!body) return undefined;
  const readable = settings.formats.filter((format) => format.read);
  const formats = consumes?.map((mediaType) => {
    const format = formatFor(mediaType, readable);
    if (!format) throw mistake(`${name} consumes ${mediaType}, which none of the API's formats reads`);
    return { ...format, mediaType };
  });
  return formatReader(formats ?? readable, contextFor(body, "input", settings));
}

/** The format for a type, or for the syntax that it is written in: `application/merge-patch+json` is JSON. */
export function formatFor(mediaType: string, formats: readonly Format[]): Format | undefined {
  const syntax = mediaType.replace(/^.*\+|^text\/(?=xml$)/, "application/");
  return formats.find((each) => each.mediaType === mediaType) ?? formats.find((each) => each.mediaType === syntax);
}

function formatReader(formats: readonly Format[], context: FormatContext): BodyReader {
  const mediaTypes = formats.map((format) => format.mediaType);
  const choose = remembering((header) => {
    const { essence, parameters } = parseMediaType(header);
    // A suffix is not enough: a JSON Patch read as plain JSON would mean something else.
    const wanted = essence === "text/xml" && !mediaTypes.includes(essence) ? "application/xml" : essence;
    return { essence, charset: parameters.get("charset"), format: formats[mediaTypes.indexOf(wanted)] };
  });
  const read: BodyReader["read"] = (call, next) => {
    const { essence, charset, format } = choose(call.header("content-type") ?? "");
    if (!format && essence !== "") throw unsupportedType(essence, mediaTypes);
    return andThen(call.body.bytes(), (bytes) => {
      // Whether the body may be left out is for the schema to say.
      if (bytes.length === 0) return next(undefined);
      if (!format) throw unsupportedType(essence, mediaTypes);
      return andThen(format.read!(bytes, charset, context), next);
    });
  };
  return { part: "body", mediaTypes, read };
}

function formReader(mediaTypes: readonly string[], context: FormatContext): BodyReader {
  const read: BodyReader["read"] = async (call, next) => {
    const { essence, parameters } = parseMediaType(call.header("content-type") ?? "");
    if (!mediaTypes.includes(essence)) throw unsupportedType(essence, mediaTypes);
    const charset = parameters.get("charset");
    const pairs = essence === MULTIPART
      ? await multipartPairs(call)
      : formPairs(decodeText(await call.body.bytes(), charset).replace(/\r?\n$/, ""), "form", charset);
    return await next(fieldsOf(pairs, context.shape, "form"));
  };
  return { part: "form", mediaTypes, read };
}

async function multipartPairs(call: Call): Promise<Pair[]> {
  const pairs: Pair[] = [];
  for await (const part of uploadOf(call, MULTIPART, { maxBytes: call.body.maxBytes }).parts()) {
    if (!part.stream) pairs.push([part.name, part.text]);
    else {
      const chunks = await Array.fromAsync(part.stream) as BlobPart[];
      pairs.push([part.name, new File(chunks, part.fileName, { type: part.mediaType })]);
    }
  }
  return pairs;
}
