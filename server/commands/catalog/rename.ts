import { field, required } from '../../language/fields.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';

export const renameCollection = defineCommand({
  name: 'renameCollection',
  writes: true,
  adminOnly: true,
  fields: { renameCollection: required(field.string), to: required(field.string), dropTarget: field.boolean },
  run(args, operation) {
    const { catalog } = operation;
    const from = Namespace.parse(args.renameCollection);
    const to = Namespace.parse(args.to);
    if (from.full === to.full) fail(Code.IllegalOperation, "Can't rename a collection to itself");
    to.checkCreatable();
    const source =
      catalog.collection(from) ?? fail(Code.NamespaceNotFound, `Source collection ${from.full} does not exist`);
    const target = catalog.collection(to);
    if (target !== undefined && !args.dropTarget) fail(Code.NamespaceExists, 'target namespace exists');
    if (target !== undefined) catalog.remove(target);
    catalog.add(source.fork(to));
    catalog.remove(source);
    operation.nextTimestamp();
    return Doc.EMPTY;
  },
});
