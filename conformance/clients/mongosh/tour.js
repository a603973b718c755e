// Runs mongosh twice: on a script, and at its prompt, where it also sends the commands behind its greeting.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const { MONGODB_URI, MONGODB_DATABASE, PATH } = process.env;

/** With these settings mongosh contacts nothing but the database. */
const OFFLINE = { enableTelemetry: false, telemetryEndpoint: '', updateURL: '', snippetIndexSourceURLs: '' };

const home = mkdtempSync(join(tmpdir(), 'mongosh-'));
process.on('exit', () => rmSync(home, { recursive: true }));
mkdirSync(join(home, '.mongodb/mongosh'), { recursive: true });
writeFileSync(join(home, '.mongodb/mongosh/config'), JSON.stringify(OFFLINE));

function mongosh(parameters, typed = []) {
  return execFileSync(process.execPath, ['node_modules/mongosh/bin/mongosh.js', ...parameters], {
    env: { HOME: home, PATH, MONGODB_DATABASE },
    input: typed.map((line) => `${line}\n`).join(''),
    encoding: 'utf8',
    // Both runs end before the runner's own limit, which would leave mongosh behind.
    timeout: 50_000,
  });
}

assert.match(mongosh([MONGODB_URI, '--file', 'script.cjs']), /^script finished$/m);

const screen = mongosh(
  [MONGODB_URI],
  [`use ${MONGODB_DATABASE}`, 'show dbs', 'show collections', 'db.items.find()', 'it'],
);
assert.match(screen, /^Using MongoDB:\s+\d+\.\d+\.\d+/m);
assert.match(screen, new RegExp(`primary\\] ${MONGODB_DATABASE}> `));
assert.match(screen, new RegExp(`${MONGODB_DATABASE} +[\\d.]+ \\w*B$`, 'm'));
assert.match(screen, /accounts\nitems\nnotes\nstock\n/);
assert.match(screen, /Type "it" for more[^]*\{ _id: 49, n: 49 \}/);
assert.doesNotMatch(screen, /Uncaught|Error/);
console.log(/^Using Mongosh:\s+(\S+)/m.exec(screen)[1]);
