/**
 * REST resources on the kernel: typed parameters, JSON and XML, problem details, OpenAPI, and a client.
 *
 * ```ts
 * import { createApp } from "@castile/kernel";
 * import { rest, route } from "@castile/rest";
 * import { z } from "zod";
 *
 * const greet = route("GET /greetings/{name}", {
 *   query: z.object({ times: z.int().min(1).max(9).default(1) }),
 *   response: z.object({ text: z.string() }),
 *   handle: ({ path, query }) => ({ text: `Hello, ${path.name}! `.repeat(query.times) }),
 * });
 * const app = await createApp([rest({ routes: [greet] })]);
 * const response = await app.fetch(new Request("http://localhost/greetings/Ada?times=2"));
 * ```
 *
 * Each route is an operation, named `GET /greetings/{name}` unless it has a `name`. A thrown error stays an error until
 * it has passed every layer, so a transaction around the route rolls back.
 *
 * @module
 */
export { html } from "hono/html";
export { href } from "./address.ts";
export { type ClientInput, type ClientOperation, type ClientResult } from "./client.ts";
export { type RestClient, restClient, type RestClientOptions } from "./client.ts";
export { cors, type CorsOptions } from "./cors.ts";
export { docsPage, type DocsPageOptions } from "./describe/docs_page.ts";
export type { OpenApiDocument, OpenApiOptions } from "./describe/openapi.ts";
export type { Format, FormatContext } from "./formats/format.ts";
export { json, jsonWithLongNumbers, parseJson } from "./formats/json.ts";
export { xml } from "./formats/xml.ts";
export type { Upload, UploadOptions, UploadPart } from "./input/upload.ts";
export { moved, type Page, pageLinks, withQuery } from "./links.ts";
export { type Answer, answer, type AnswerOptions, created, redirect, type Validators } from "./output/answer.ts";
export { checkPreconditions } from "./output/conditional.ts";
export { type ByteSource, type Download, download, downloadFile, type DownloadOptions } from "./output/download.ts";
export type { ErrorMapping } from "./problem.ts";
export { openApiDocument, rest, type RestOptions } from "./rest.ts";
export { resource, type Route, route, type RouteDetails, type RouteParts, type Routes } from "./route.ts";
export { described, type JsonSchema, type Schema } from "./schema.ts";
