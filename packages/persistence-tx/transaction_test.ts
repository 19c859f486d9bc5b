import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Fault } from "@castile/kernel";
import { currentTransaction, transaction, transactional } from "./mod.ts";
import { assertFault, never } from "./testdata/support.ts";

/** A resource as a user would write one: a list of notes. */
function notebook({ savepoints = true } = {}) {
  const stored = [];
  const resource = {
    name: "the notebook",
    begin(context) {
      const pending = [];
      const savepoint = () => {
        const { length } = pending;
        return { release() {}, rollback: () => void pending.splice(length) };
      };
      return {
        pending,
        context,
        commit: () => void stored.push(...pending),
        rollback() {},
        savepoint: savepoints ? savepoint : undefined,
      };
    },
  };
  const write = (note) => void (currentTransaction()?.enlist(resource).pending ?? stored).push(note);
  return { stored, write };
}

const fail = (error = new Error("no")) => Promise.reject(error);
const tick = () => new Promise((resolve) => setTimeout(resolve));

Deno.test("transaction() follows async calls, and keeps simultaneous ones apart", async () => {
  const { stored, write } = notebook();
  await Promise.allSettled(["kept", "lost"].map((note) =>
    transaction(async () => {
      await tick();
      write(note);
      await tick();
      if (note === "lost") await fail();
    })
  ));
  assertEquals(stored, ["kept"]);
  assertEquals(currentTransaction(), undefined);
});

// What is stored when the outer work fails after the inner, when the inner fails and is caught, and with no outer.
const PROPAGATIONS = {
  "required": { outerFails: [], innerFails: [], alone: true },
  "requires-new": { outerFails: ["inner"], innerFails: ["outer"], alone: true },
  "nested": { outerFails: [], innerFails: ["outer"], alone: true },
  "supports": { outerFails: [], innerFails: [], alone: false },
  "not-supported": { outerFails: ["inner"], innerFails: ["inner", "outer"], alone: false },
  "mandatory": { outerFails: [], innerFails: [], alone: "transaction-required" },
  "never": { outerFails: [], innerFails: ["outer"], alone: false },
};

for (const [propagation, expected] of Object.entries(PROPAGATIONS)) {
  Deno.test(`propagation "${propagation}" keeps and undoes what it should`, async () => {
    const storedAfter = async (failing) => {
      const { stored, write } = notebook();
      await transaction(async () => {
        write("outer");
        await transaction(async () => {
          write("inner");
          if (failing === "inner") await fail();
        }, { propagation }).catch(() => {});
        if (failing === "outer") await fail();
      }).catch(() => {});
      return stored;
    };
    assertEquals({
      outerFails: await storedAfter("outer"),
      innerFails: await storedAfter("inner"),
      alone: await transaction((current) => current !== undefined, { propagation }).catch((fault) => fault.code),
    }, expected);
  });
}

Deno.test('propagation "never" is refused inside a transaction', async () => {
  await assertFault(() => transaction(() => transaction(tick, { propagation: "never" })), "transaction-forbidden");
});

Deno.test("a failure that is caught in joined work is reported, not committed", async () => {
  const cause = new Error("out of stock");
  const run = () => transaction(() => transaction(() => fail(cause)).catch(() => "fine"));
  assertEquals((await assertFault(run, "rolled-back", "out of stock")).cause, cause);
});

Deno.test("setRollbackOnly() is quiet for the work that began the transaction, and loud for work that joined", async () => {
  const { stored, write } = notebook();
  const cancel = (current) => {
    write("note");
    current.afterCommit(() => write("callback"));
    current.setRollbackOnly();
    return current.rollbackOnly;
  };
  assertEquals(await transaction(cancel), true);
  await assertFault(() => transaction(() => transaction(cancel)), "rolled-back", "setRollbackOnly");
  await transaction(async () => {
    await transaction(cancel, { propagation: "nested" });
    write("outer");
  });
  assertEquals(stored, ["outer"]);
});

Deno.test("the rollback rule for the nearest class decides", async () => {
  class Warning extends Error {}
  class Mild extends Warning {}
  class Grave extends Warning {}
  class Forgiven extends Grave {}
  const { stored, write } = notebook();
  for (const Kind of [Error, Warning, Mild, Grave, Forgiven]) {
    const work = () => (write(Kind.name), fail(new Kind()));
    await assertRejects(() => transaction(work, { commitOn: [Warning, Forgiven], rollbackOn: [Grave] }), Kind);
  }
  assertEquals(stored, ["Warning", "Mild", "Forgiven"]);
});

Deno.test("after-commit callbacks wait for the outermost commit, and cannot undo it", async () => {
  const { stored, write } = notebook();
  const errors = [];
  const later = (note) => currentTransaction().afterCommit(() => write(`${note} ${currentTransaction()}`));
  await transaction(async (current) => {
    current.afterCommit(() => fail(new Error("mail is down")));
    await transaction(() => later("joined"));
    await transaction(() => later("nested"), { propagation: "nested" });
    await transaction(() => (later("undone"), fail()), { propagation: "nested" }).catch(() => {});
    write("data");
  }, { onError: (error) => errors.push(error.message) });
  assertEquals(stored, ["data", "joined undefined", "nested undefined"]);
  assertEquals(errors, ["mail is down"]);
});

Deno.test("only conflicts are retried, only from the outermost work, and only as often as asked", async () => {
  const attemptsOn = async (error) => {
    const attempts = { outer: 0, inner: 0 };
    const inner = () => transaction(() => (attempts.inner++, fail(error)), { attempts: 10 });
    await assertRejects(() => transaction(() => (attempts.outer++, inner()), { attempts: 3 }));
    return attempts;
  };
  assertEquals(await attemptsOn(new Fault("conflict", "stale")), { outer: 3, inner: 3 });
  assertEquals(await attemptsOn(new Error("broken")), { outer: 1, inner: 1 });
});

Deno.test("a timeout rolls back at once, and the rest of the work cannot commit", async () => {
  const { stored, write } = notebook();
  const resume = Promise.withResolvers();
  let rest;
  const work = (current) => {
    write("first half");
    return rest = resume.promise.then(() => {
      assert(current.signal.aborted);
      return transaction(() => write("second half"));
    });
  };
  await assertFault(() => transaction(work, { timeoutMs: 5 }), "transaction-timeout", "5 ms");
  resume.resolve();
  await assertFault(() => rest, "transaction-timeout");
  assertEquals(stored, []);
});

Deno.test("a timeout holds for work that joined, and for work that never yields", async () => {
  const joined = () => transaction(never, { timeoutMs: 5 }).catch(() => {});
  await assertFault(() => transaction(joined), "transaction-timeout");
  const spin = () => {
    for (const until = performance.now() + 5; performance.now() < until;);
  };
  await assertFault(() => transaction(spin, { timeoutMs: 1 }), "transaction-timeout");
});

Deno.test("work that outlives its commit cannot write to it, but can begin another", async () => {
  const { stored, write } = notebook();
  let late;
  await transaction(() => {
    late = Promise.allSettled([tick().then(() => write("stray")), tick().then(() => transaction(() => write("own")))]);
  });
  assertEquals((await late)[0].reason.code, "transaction-ended");
  assertEquals(stored, ["own"]);
});

Deno.test("what cannot be done safely is refused by name", async () => {
  const [first, second, flat] = [notebook(), notebook(), notebook({ savepoints: false })];
  const nested = (work) => transaction(work, { propagation: "nested" });
  const cases = {
    "second-resource": () => (first.write(1), second.write(2)),
    "unsupported": () => nested(() => flat.write(1)).catch(() => flat.write(2)),
    "isolation-mismatch": () => transaction(tick, { isolation: "serializable" }),
    "transaction-busy": () => Promise.all([nested(tick), nested(tick)]),
  };
  for (const [code, work] of Object.entries(cases)) {
    const fault = await assertRejects(() => transaction(work), Fault);
    assertEquals(fault.cause?.code ?? fault.code, code);
  }
  const unawaited = () => void transaction(() => (first.write(1), tick())).catch(() => {});
  await assertFault(() => transaction(unawaited), "transaction-busy");
  await tick();
  assertEquals([first.stored, second.stored, flat.stored], [[], [], []]);
});

Deno.test("options that would have no effect are refused", () => {
  const cases = [
    [{ propagation: "REQUIRED" }, '"REQUIRED"'],
    [{ isolation: "snapshot" }, '"snapshot"'],
    [{ timeout: 5 }, '"timeout"'],
    [{ timeoutMs: 2 ** 31 }, "timeoutMs"],
    [{ attempts: 0 }, "attempts"],
    [{ propagation: "supports", isolation: "serializable" }, "needs a transaction"],
    [{ propagation: "mandatory", attempts: 4 }, "attempts belongs"],
    [{ commitOn: [TypeError], rollbackOn: [TypeError] }, "TypeError"],
  ];
  for (const [options, words] of cases) assertThrows(() => transactional(options), Fault, words);
});

Deno.test("the manager and the KV resource import nothing from npm", async () => {
  for (const entry of ["./mod.ts", "./kv/mod.ts"]) {
    const args = ["info", "--json", import.meta.resolve(entry)];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
    const { modules } = JSON.parse(new TextDecoder().decode(stdout));
    assert(modules.length > 5);
    assertEquals(modules.filter(({ specifier }) => specifier.startsWith("npm:")), []);
  }
});
