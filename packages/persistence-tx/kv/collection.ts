import { Fault } from "@castile/kernel";
import { checkChoice, checkNames, checkWhole } from "../options.ts";
import type { Resource, Transaction } from "../resource.ts";
import { currentScope, currentTransaction } from "../scope.ts";
import { transaction } from "../transaction.ts";
import type { Write } from "./access.ts";
import type { KvBranch } from "./branch.ts";
import { storable } from "./item.ts";
import { compareIds, type Id, type IndexLayout, type IndexValue, keyText, type Layout } from "./layout.ts";

/** Which part of a list to give. Lists are in the order of their ids: strings by code point, then numbers. */
export interface PageOptions {
  /** Starts behind this id: the last one of the page before. */
  after?: Id;
  /** The most items to give. Defaults to all. */
  limit?: number;
}

/**
 * Items of one type. Each method joins the running transaction and sees its writes; with none, it commits by itself.
 * Items go in and come out as copies, so a change counts only once it is `put`.
 */
export interface Collection<Item, Index extends string = never> {
  get(id: Id): Promise<Item | undefined>;
  list(page?: PageOptions): Promise<Item[]>;
  /** The items that have this value in an index. */
  find(index: Index, value: IndexValue, page?: PageOptions): Promise<Item[]>;
  /** The first item that has this value in an index. */
  findOne(index: Index, value: IndexValue): Promise<Item | undefined>;
  /** Adds an item. Fails with `duplicate` if its id, or its value in a unique index, is taken. */
  insert(item: Item): Promise<void>;
  /** Adds an item, or replaces the one with its id. */
  put(item: Item): Promise<void>;
  /** Removes an item, and says whether there was one. */
  delete(id: Id): Promise<boolean>;
}

/** A lone operation has no effect outside the database, so it is always safe to run again. */
const LONE_ATTEMPTS = 50;

export class KvCollection<Item> implements Collection<Item, string> {
  readonly #resource: Resource<KvBranch>;
  readonly #layout: Layout<Item>;

  constructor(resource: Resource<KvBranch>, layout: Layout<Item>) {
    this.#resource = resource;
    this.#layout = layout;
  }

  get(id: Id): Promise<Item | undefined> {
    return this.#perform(async (branch) => structuredClone(await this.#read(branch, id, "to-return")));
  }

  list(page: PageOptions = {}): Promise<Item[]> {
    const layout = this.#layout;
    return this.#perform(async (branch) => {
      const entries = await branch.scan(layout, layout.itemsPrefix, { stampKey: layout.stampKey, ...bounds(page) });
      return entries.map(({ value }) => structuredClone(value as Item));
    });
  }

  find(name: string, value: IndexValue, page: PageOptions = {}): Promise<Item[]> {
    return this.#perform(async (branch) => {
      const { indexes } = this.#layout;
      checkChoice(`an index of "${this.#layout.name}"`, name, indexes.map((index) => index.name));
      const index = indexes.find((index) => index.name === name)!;
      const items: Item[] = [];
      for await (const id of this.#idsWith(branch, index, value, page)) {
        const item = await this.#read(branch, id, "to-return");
        // Another transaction may have changed the item since its entry was read.
        if (item !== undefined && index.valueOf(item) === value) items.push(structuredClone(item));
        if (items.length === page.limit) break;
      }
      return items;
    });
  }

  async findOne(index: string, value: IndexValue): Promise<Item | undefined> {
    const [first] = await this.find(index, value, { limit: 1 });
    return first;
  }

  insert(item: Item): Promise<void> {
    return this.#store(item, { mayReplace: false });
  }

  put(item: Item): Promise<void> {
    return this.#store(item, { mayReplace: true });
  }

  delete(id: Id): Promise<boolean> {
    return this.#perform(async (branch) => {
      const old = await this.#read(branch, id, "to-write");
      if (old !== undefined) await this.#replace(branch, id, old, undefined);
      return old !== undefined;
    });
  }

  async #store(original: Item, { mayReplace }: { mayReplace: boolean }): Promise<void> {
    const item = storable(original, this.#layout.name);
    const id = this.#layout.idOf(item);
    await this.#perform(async (branch) => {
      const old = await this.#read(branch, id, "to-write");
      if (old !== undefined && !mayReplace) throw duplicate(this.#layout.name, "id");
      await this.#replace(branch, id, old, item);
    });
  }

  async #replace(branch: KvBranch, id: Id, old: Item | undefined, item: Item | undefined): Promise<void> {
    const layout = this.#layout;
    const writes: Write[] = [{ key: layout.itemKey(id), value: item }];
    for (const index of layout.indexes) {
      const [from, to] = [layout.entryKey(index, old), layout.entryKey(index, item)];
      if (from && to && keyText(from) === keyText(to)) continue;
      if (from) writes.push({ key: from, value: undefined });
      if (to) writes.push({ key: to, value: id });
      if (index.kind === "unique") {
        if (to && await branch.read(layout, to, "to-write") !== undefined) throw duplicate(layout.name, index.name);
        continue;
      }
      if (from) writes.push({ key: layout.bucketKey(index, index.valueOf(old!)!), value: true });
      if (to) writes.push({ key: layout.bucketKey(index, index.valueOf(item!)!), value: true });
    }
    branch.write(layout, writes);
  }

  async *#idsWith(branch: KvBranch, index: IndexLayout<Item>, value: IndexValue, page: PageOptions): AsyncIterable<Id> {
    const layout = this.#layout;
    const key = layout.valueKey(index, value);
    let { after, limit } = bounds(page);
    if (index.kind === "unique") {
      const id = await branch.read(layout, key, "to-return") as Id | undefined;
      if (id !== undefined && (after === undefined || compareIds(id, after) > 0)) yield id;
      return;
    }
    while (true) {
      const entries = await branch.scan(layout, key, { stampKey: layout.bucketKey(index, value), after, limit });
      for (const entry of entries) yield after = entry.value as Id;
      if (entries.length < limit) return;
    }
  }

  #read(branch: KvBranch, id: Id, purpose: "to-return" | "to-write"): Promise<Item | undefined> {
    return branch.read(this.#layout, this.#layout.itemKey(id), purpose) as Promise<Item | undefined>;
  }

  async #perform<T>(operation: (branch: KvBranch) => Promise<T>): Promise<T> {
    const performIn = (current: Transaction): Promise<T> => {
      const branch = current.enlist(this.#resource);
      return branch.perform(this.#layout, () => operation(branch));
    };
    const current = currentTransaction();
    if (current) return await performIn(current);
    const readOnly = currentScope()?.readOnly;
    return await transaction(performIn, { isolation: "read-committed", readOnly, attempts: LONE_ATTEMPTS });
  }
}

function bounds(page: PageOptions): { after: Id | undefined; limit: number } {
  checkNames("a page", page, ["after", "limit"]);
  const { after, limit } = page;
  if (limit !== undefined) checkWhole("limit", limit, 1);
  return { after, limit: limit ?? Infinity };
}

function duplicate(collection: string, field: string): Fault {
  return new Fault("duplicate", `"${collection}" already has an item with this ${field}`, { status: 409 });
}
