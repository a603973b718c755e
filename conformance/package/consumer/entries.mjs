// Every entry, by `import`. Each must give the very objects that `require` gives.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { startServer } from 'mongolet';

const require = createRequire(import.meta.url);
for (const [subpath, target] of Object.entries(require('mongolet/package.json').exports)) {
  if (target.import === undefined) continue;
  const specifier = `mongolet${subpath.slice(1)}`;
  const imported = { ...(await import(specifier)) };
  assert.notDeepEqual(imported, {}, specifier);
  assert.deepEqual(imported, { ...require(specifier) }, specifier);
}

const server = await startServer();
assert.equal((await server.client().db().command({ ping: 1 })).ok, 1);
await server.stop();
console.log('done');
