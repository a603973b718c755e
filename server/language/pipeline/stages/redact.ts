import { Doc, DocBuilder, fail, formatValue, isArray } from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import { withVariables } from '../../context.ts';
import { compileExpression } from '../../expression/compile.ts';
import { PAUSE } from '../../stream.ts';
import { keepingMetadata } from '../stage.ts';
import type { StageDefinition } from '../stage.ts';

const NOT_A_VERDICT = 17053;

const VERDICTS = ['KEEP', 'PRUNE', 'DESCEND'].map(
  (name) => [name, { value: name.toLowerCase(), constant: true }] as const,
);

export const redactStage: StageDefinition = {
  inChangeStream: true,
  compile(argument, context) {
    // The expression sees each embedded document as $$CURRENT, while $$ROOT stays the whole one.
    const current: { value: MaybeValue } = { value: undefined };
    const judge = compileExpression(argument, withVariables(context, [...VERDICTS, ['CURRENT', current]]));

    function redactValue(value: Value, root: Doc): MaybeValue {
      if (value instanceof Doc) return redact(value, root);
      if (!isArray(value)) return value;
      return value.map((item) => redactValue(item, root)).filter((item) => item !== undefined);
    }

    function redact(doc: Doc, root: Doc): Doc | undefined {
      current.value = doc.withMetadata(undefined);
      const verdict = judge(root);
      if (verdict === 'keep') return doc;
      if (verdict === 'prune') return undefined;
      if (verdict !== 'descend') {
        fail(NOT_A_VERDICT, `$redact must give $$KEEP, $$DESCEND or $$PRUNE, not ${formatValue(verdict)}`);
      }
      const builder = new DocBuilder();
      doc.keys.forEach((name, index) => builder.add(name, redactValue(doc.valueAt(index), root)));
      return keepingMetadata(doc, builder.build());
    }

    return {
      *run(input) {
        for (const doc of input) {
          const kept = doc === PAUSE ? PAUSE : redact(doc, doc);
          if (kept !== undefined) yield kept;
        }
      },
    };
  },
};
