// For unit tests: runs a pipeline over arrays, with no server.
import type { Doc, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { PAUSE, streamOf } from '../stream.ts';
import type { Stream } from '../stream.ts';
import { doc, testContext, value } from '../testing.ts';
import { compilePipeline } from './compile.ts';
import type { PipelineHost } from './host.ts';
import { optimize } from './optimize.ts';
import { runStages } from './stage.ts';

export interface TestSetting extends Partial<QueryContext> {
  /** By name. The pipeline reads `c`, unless it starts with `$documents`. */
  readonly collections?: Readonly<Record<string, readonly object[]>>;
  readonly allowDiskUse?: boolean;
}

export function pipelineStream(specs: readonly object[], setting: TestSetting = {}): Stream {
  const { collections = {}, allowDiskUse = true, ...overrides } = setting;
  const host: PipelineHost = {
    stages: new Map(),
    allowDiskUse,
    open({ namespace }) {
      const docs = (collections[namespace.collection ?? ''] ?? []).map(doc);
      return {
        probe: () => undefined,
        plan: (stages) => ({ run: () => runStages(optimize(stages), streamOf(docs)) }),
      };
    },
  };
  const namespace = { db: 'test', collection: specs.length > 0 && '$documents' in specs[0] ? undefined : 'c' };
  const context = { ...testContext(overrides), host, namespace, within: [] };
  const { stages } = compilePipeline(value(specs) as Value[], context);
  return host.open(context).plan(stages).run();
}

export function runPipeline(specs: readonly object[], setting?: TestSetting): Doc[] {
  return [...pipelineStream(specs, setting)].filter((item) => item !== PAUSE);
}
