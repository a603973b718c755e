import type { Document } from 'bson';
import { requireArray, sortDocument } from '../operations/arguments.ts';
import { aggregation } from '../operations/reads.ts';
import type { Scope } from '../scope.ts';
import type { AggregateOptions, ExplainVerbosity, Sort } from '../types/options.ts';
import { AbstractCursor, type CursorCommand } from './abstract-cursor.ts';

/** The results of `aggregate`. Stages can be added until it starts. A pipeline that only writes must still be read. */
export class AggregationCursor<T = Document> extends AbstractCursor<T> {
  readonly pipeline: Document[];

  /** @internal */
  constructor(scope: Scope, collection: string | undefined, pipeline: readonly Document[], options?: AggregateOptions) {
    super(scope, collection, options);
    this.pipeline = [...requireArray(pipeline, 'A pipeline')];
  }

  /** `U` names the shape of the results after the stage. */
  addStage<U = T>(stage: Document): AggregationCursor<U> {
    this.set({}).pipeline.push(stage);
    return this as unknown as AggregationCursor<U>;
  }

  match(filter: Document): AggregationCursor<T> {
    return this.addStage({ $match: filter });
  }

  sort(sort: Sort): AggregationCursor<T> {
    return this.addStage({ $sort: sortDocument(sort) });
  }

  skip(count: number): AggregationCursor<T> {
    return this.addStage({ $skip: count });
  }

  limit(count: number): AggregationCursor<T> {
    return this.addStage({ $limit: count });
  }

  project<U = Document>(projection: Document): AggregationCursor<U> {
    return this.addStage<U>({ $project: projection });
  }

  group<U = Document>(group: Document): AggregationCursor<U> {
    return this.addStage<U>({ $group: group });
  }

  lookup(lookup: Document): AggregationCursor<T> {
    return this.addStage({ $lookup: lookup });
  }

  unwind(path: string | Document): AggregationCursor<T> {
    return this.addStage({ $unwind: path });
  }

  redact(expression: Document): AggregationCursor<T> {
    return this.addStage({ $redact: expression });
  }

  geoNear(geoNear: Document): AggregationCursor<T> {
    return this.addStage({ $geoNear: geoNear });
  }

  out(target: string | { db: string; coll: string }): AggregationCursor<T> {
    return this.addStage({ $out: target });
  }

  override map<U>(transform: (result: T) => U): AggregationCursor<U> {
    return super.map(transform) as AggregationCursor<U>;
  }

  /** A cursor with the same pipeline that has not started. */
  clone(): AggregationCursor<T> {
    const copy = new AggregationCursor<T>(this.scope, this.namespace.collection, this.pipeline, this.options);
    copy.transform = this.transform;
    return copy;
  }

  explain(verbosity: ExplainVerbosity = 'allPlansExecution'): Promise<Document> {
    return this.runExplain(verbosity);
  }

  /** @internal */
  protected describe(): CursorCommand {
    return aggregation(this.namespace.collection ?? 1, this.pipeline, this.options);
  }
}
