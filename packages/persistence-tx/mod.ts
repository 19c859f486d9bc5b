/**
 * Transactions that follow async calls: around operations by declaration, or around a function in code.
 *
 * ```ts
 * import { transaction, transactional } from "@castile/persistence-tx";
 *
 * const plugin = transactional({ only: ["Orders.*"], attempts: 5 });
 *
 * await transaction((current) => {
 *   current.afterCommit(() => console.log("stored"));
 * }, { isolation: "serializable", timeoutMs: 2_000 });
 * ```
 *
 * The data lives in a resource: `@castile/persistence-tx/kv`, `@castile/persistence-tx/entities`, or one of your own.
 * A transaction that may write takes one resource, since two commits would not be atomic.
 *
 * @module
 */
export type { ErrorClass, Isolation, Propagation, TransactionOptions } from "./options.ts";
export { transactional, type TransactionalOptions } from "./plugin.ts";
export type { Branch, BranchContext, PreparedTransactions, Resource, Savepoint, Transaction } from "./resource.ts";
export { currentTransaction } from "./scope.ts";
export { transaction } from "./transaction.ts";
