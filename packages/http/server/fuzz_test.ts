import { once } from "node:events";
import http from "node:http";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Fault } from "@castile/kernel";
import { damaged, fuzzing } from "#dev/fuzzing.ts";
import { dial, reply } from "../testdata/wire.ts";
import { Connection } from "./connection.ts";

const SAMPLES = [
  "POST /a?b=c HTTP/1.1\r\nHost: a\r\nContent-Length: 5\r\nX-A: b\r\n\r\nhello",
  "PUT /b HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhe\r\nA;x=y\r\n0123456789\r\n0\r\nX-B: c\r\n\r\n",
  "GET /c HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
].map((first) => `${first}GET /last HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
const PIECES = ["\r\n", "\r", "\n", " ", "\t", ":", ";", ",", "0", "1", "f", "-", "\0", "\x0b", "\xa0", "\r\n\r\n"]
  .concat("Content-Length: 2\r\n", "Transfer-Encoding: chunked\r\n", "Expect: 100-continue\r\n", "0\r\n\r\n");
const requests = damaged(SAMPLES, PIECES);
const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

/** The requests that a connection finds in a text, which comes in reads of the given sizes. */
async function foundIn(text, sizes) {
  const [bytes, found, logged] = [Buffer.from(text, "latin1"), [], []];
  let [at, reads] = [0, 0];
  const socket = {
    read(room) {
      const count = bytes.copy(room, 0, at, at + Math.min(sizes[reads++ % sizes.length], room.length));
      at += count;
      return Promise.resolve(count || null);
    },
    write: ({ length }) => Promise.resolve(length),
    closeWrite: () => Promise.resolve(),
    close() {},
  };
  async function answer(call) {
    try {
      found.push([call.method, call.url, latin1(await call.body.bytes())]);
    } catch (error) {
      if (!(error instanceof Fault && error.status < 500)) throw error;
    }
    return reply();
  }
  const host = { isClosing: false, urlOf: ({ target }) => target, answer, report: (error) => logged.push(error) };
  await new Connection(socket, {}, host).serve();
  assertEquals(logged, []);
  return found;
}

Deno.test("any bytes give calls or a refusal, and the same ones however they are split", async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const property = fc.asyncProperty(requests, sizes, async (text, sizes) => {
    assertEquals(await foundIn(text, sizes), await foundIn(text, [Infinity]));
  });
  await fc.assert(property, fuzzing(2_000));
});

Deno.test("where both take a request, it has the method, target and body that Node's parser finds", async () => {
  let theirs;
  const server = http.createServer((request, response) => {
    const pieces = [];
    request.on("data", (piece) => pieces.push(piece)).on("end", () => {
      theirs.push([request.method, request.url, latin1(Buffer.concat(pieces))]);
      response.end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  let compared = 0;
  const property = fc.asyncProperty(requests, async (text) => {
    theirs = [];
    using caller = await dial(`http://127.0.0.1:${server.address().port}`);
    // Node drops the requests that it has not answered once the caller has closed its half.
    await caller.say(text);
    setTimeout(() => caller.socket.end(), 2);
    await once(caller.socket, "close").catch(() => {});
    const ours = await foundIn(text, [Infinity]);
    const both = Math.min(ours.length, theirs.length);
    const escaped = ([method, target, body]) => [method, target.replaceAll("\xa0", "%A0"), body];
    assertEquals(ours.slice(0, both), theirs.slice(0, both).map(escaped));
    compared += both;
  });
  await fc.assert(property, fuzzing(400)).finally(() => server.close());
  assert(compared > 50, `only ${compared} requests were compared`);
});
