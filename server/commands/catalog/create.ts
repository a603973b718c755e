import { parseCollation } from '../../language/collation.ts';
import { field } from '../../language/fields.ts';
import { Code, Doc, fail, valuesEqual } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { createCollection } from '../writes.ts';

export const create = defineCommand({
  name: 'create',
  writes: true,
  allowedInTransaction: true,
  fields: { create: collectionName, collation: field.document },
  run(args, operation) {
    const namespace = operation.namespace(args.create);
    const collator = parseCollation(args.collation);
    const options = Doc.of({ collation: collator?.spec });
    const existing = operation.catalog.collection(namespace);
    if (existing === undefined) createCollection(operation, namespace, { options, collator });
    else if (!valuesEqual(existing.settings.options, options)) {
      fail(Code.NamespaceExists, `Collection ${namespace.full} already exists, with different options`);
    }
    return Doc.EMPTY;
  },
});
