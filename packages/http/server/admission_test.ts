import { assertEquals, assertThrows } from "@std/assert";
import { Fault } from "@castile/kernel";
import { Admission } from "./admission.ts";

/** Offers calls that all end again, and gives how many got in. */
function offer(admission, calls) {
  const admitted = Array.from({ length: calls }, () => admission.enter()).filter(Boolean);
  admitted.forEach(() => admission.leave());
  return admitted.length;
}

/** How many of 1,000 calls get in after each of these waits for the event loop. */
function admittedAfter(admission, waitsMs) {
  offer(admission, 1000);
  return waitsMs.map((waitedMs) => {
    admission.tick(waitedMs);
    return offer(admission, 1000);
  });
}

Deno.test("a burst, or one long piece of work, sheds nothing", () => {
  assertEquals(admittedAfter(new Admission(), [1000, 1000, 100, 1000, 100, 9000, 100]), new Array(7).fill(1000));
});

Deno.test("while the loop stays late the cap halves, but never to nothing", () => {
  const admitted = admittedAfter(new Admission(), new Array(9).fill(1000));
  assertEquals(admitted, [1000, 1000, 500, 250, 125, 62, 32, 32, 32]);
});

Deno.test("requests that queue for long count as a loop that is late", () => {
  const admitted = admittedAfter(new Admission(undefined, { waitedMs: 400 }), new Array(31).fill(100));
  assertEquals(admitted.slice(-3), [1000, 500, 250]);
});

Deno.test("four seconds on time bring the cap back above a thousand", () => {
  const admission = new Admission();
  admittedAfter(admission, new Array(9).fill(1000));
  const admitted = admittedAfter(admission, new Array(40).fill(100));
  assertEquals([admitted[0], admitted.at(-1)], [36, 1000]);
});

Deno.test("a cap that admits nothing is refused", () => {
  for (const maxCalls of [0, -1, NaN]) assertThrows(() => new Admission(maxCalls), Fault, "maxCalls must be 1 or more");
});
