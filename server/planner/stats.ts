import { summaryOf } from './nodes/node.ts';
import type { PlanNode } from './nodes/node.ts';

/** What a command's plans did. */
export class QueryStats {
  keysExamined = 0;
  docsExamined = 0;
  /** How often each namespace was scanned. */
  collectionScans: Map<string, number> | undefined = undefined;
  /** Set before planning. A filter that no index serves is then an error. */
  refusesScans = false;
  /** The same, but `explain` and a `$natural` hint may still scan. */
  requiresIndexes = false;
  /** A plan sorted in memory. */
  hasSortStage = false;
  /** The first plan that ran. */
  plan: PlanNode | undefined = undefined;
  /** Set before planning. The plans then count each stage's work, and leave no trace in caches or index statistics. */
  explaining = false;

  countScan(namespace: string): void {
    this.collectionScans ??= new Map();
    this.collectionScans.set(namespace, (this.collectionScans.get(namespace) ?? 0) + 1);
  }

  /** Starts the counts afresh, since each command that reads a cursor reports its own. */
  forNextBatch(): this {
    this.keysExamined = this.docsExamined = 0;
    this.collectionScans = undefined;
    return this;
  }

  /** Such as `IXSCAN { a: 1 }` or `COLLSCAN`. */
  get planSummary(): string | undefined {
    return this.plan && summaryOf(this.plan);
  }
}
