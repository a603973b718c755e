/*
 * Holds the manual to the product. Each `js` or `ts` block runs as a program of its own against the built package,
 * under a test runner if its first line is `// FILE, run by RUNNER`. A comment before a block changes that:
 *
 *   <!-- excerpt: FILE -->    it must be a passage of that file
 *   <!-- not run: REASON -->  it is left alone
 *
 * Shell blocks start servers and installs, so only their scripts and flags are checked.
 */
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import test from 'ava';
import { transformSync } from 'esbuild';
import { parseFlags } from '../../server/cli/flags.ts';
import { RUNNERS, createLinkedProject } from './linked-project.ts';
import { MANIFEST, ROOT } from './manifest.ts';

const DOCS = fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`);
const PAGES = ['README.md', 'fixtures/demo/README.md', ...DOCS];
const BLOCK = /^(?:<!-- (excerpt|not run): (.+) -->\n\n)?```(\w*)\n([^]*?)^```$/gm;
const JEST_PASSED = /Tests: +(\d+) passed, \1 total/;
/** The arguments of `node`, and what a run prints if it had tests and they passed. */
const RUN_BY = {
  'node --test': ['--test --test-reporter=tap', /^# pass [1-9]/m],
  AVA: [`node_modules/${RUNNERS.ava}`, /\d+ tests? passed/],
  Vitest: [`node_modules/${RUNNERS.vitest}`, /Tests +\d+ passed/],
  Jest: [`node_modules/${RUNNERS.jest}`, JEST_PASSED],
  'Jest with the preset': [`node_modules/${RUNNERS.jest} --preset mongolet`, JEST_PASSED],
};

const read = (file) => fs.readFileSync(path.resolve(ROOT, file), 'utf8').replaceAll('\r\n', '\n');
const proseOf = (file) => read(file).replaceAll(BLOCK, '');
const withoutSpace = (text) => text.replaceAll(/\s/g, '');

const BLOCKS = PAGES.flatMap((page) =>
  [...read(page).matchAll(BLOCK)].map(({ 1: mark, 2: subject, 3: language, 4: code, index, input }) => {
    return { title: `${page}:${input.slice(0, index).split('\n').length}`, mark, subject, language, code };
  }),
);

const project = createLinkedProject();
test.after.always(() => fs.rmSync(project, { recursive: true }));

async function runExample(t, { language, code }) {
  const [, name = 'example.mjs', runner] = /^\/\/ (\S+), run by (.+)/.exec(code) ?? [];
  t.true(runner === undefined || Object.hasOwn(RUN_BY, runner), `Unknown runner ${runner}`);
  const [args, passed] = RUN_BY[runner] ?? [];
  // JavaScript runs as it is written, so it cannot use syntax that this Node.js lacks.
  const script = language === 'ts' ? transformSync(code, { loader: 'ts', target: 'node20.19' }).code : code;
  fs.writeFileSync(path.join(project, name), script);
  t.teardown(() => fs.rmSync(path.join(project, name)));
  const options = { cwd: project, env: { PATH: process.env.PATH }, timeout: 100_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [...(args?.split(' ') ?? []), name], options);
  if (passed !== undefined) t.regex(stripVTControlCharacters(stdout + stderr), passed);
}

for (const block of BLOCKS) {
  const { title, mark, subject, language, code } = block;
  if (mark === 'excerpt') {
    test(`${title} is in ${subject}`, (t) => t.true(withoutSpace(read(subject)).includes(withoutSpace(code))));
  } else if (mark === undefined && /^(?:[cm]?[jt]s|javascript|typescript)$/.test(language)) {
    test.serial(`${title} runs`, runExample, block);
  }
}

test('the commands in the manual have the scripts and flags that it gives them', (t) => {
  for (const page of PAGES) {
    for (const [, script] of read(page).matchAll(/npm run ([\w:]+)/g)) t.true(script in MANIFEST.scripts, script);
  }
  for (const { code } of BLOCKS.filter(({ language }) => language === 'sh')) {
    for (const [line, flags] of code.matchAll(/^(?:npx )?mongolet (?:run )?(--\w.*?)(?: -- .*| +#.*)?$/gm)) {
      t.notThrows(() => parseFlags(flags.split(' ')), line);
    }
  }
});

function anchorsOf(file) {
  const headings = [...proseOf(file).matchAll(/^#+ (.+)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replaceAll(/[^\w -]/g, '').replaceAll(' ', '-'));
}

test('relative links, and paths from the root, lead somewhere', (t) => {
  for (const page of PAGES) {
    for (const [link, target, anchor] of proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const file = target === '' ? path.join(ROOT, page) : path.join(ROOT, path.dirname(page), target);
      t.true(fs.existsSync(file) && (anchor === undefined || anchorsOf(file).includes(anchor)), `${page} ${link}`);
    }
    for (const [, file] of proseOf(page).matchAll(/`((?:driver|server|fixtures|conformance)\/[\w./-]*)`/g)) {
      t.true(fs.existsSync(path.join(ROOT, file)), `${page} ${file}`);
    }
  }
});

test('the README lists every page', (t) => {
  const rows = read('README.md').match(/^\|.*/gm).join();
  const missing = DOCS.filter((page) => !rows.includes(`](${page})`));
  t.deepEqual(missing, []);
});
