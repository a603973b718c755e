// Installs the package as a user would, in empty temporary folders, and checks it there.
// With --quick it packs dist/ as it is, and leaves out the git URL and the other releases of Node.js.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { checkDeclarations, checkLockFiles, checkNotices, checkPureJavaScript, checkSize } from './contents.ts';
import { MANIFEST, ROOT } from './manifest.ts';
import { install, nodeBinary, run, runTool } from './programs.ts';

/** The first is the oldest that `engines` allows. */
const NODE_VERSIONS = ['20.19.0', '22', '24'];
/** Each `module` with its `moduleResolution`. */
const RESOLUTIONS = { node16: 'node16', nodenext: 'nodenext', preserve: 'bundler' };
/** What a user has beside the package, at this project's versions. */
const COMPANIONS = { '@types/node': '@types/node', ava: 'ava', mongodb: 'mongodb', 'jest-environment-node': 'jest' };

const { quick } = parseArgs({ options: { quick: { type: 'boolean' } } }).values;
const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'mongolet-package-')));
const tarball = path.join(scratch, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
const tally = { passed: 0, failed: 0 };

async function check(title: string, work: () => unknown): Promise<boolean> {
  try {
    const detail = await work();
    console.log(`ok    ${title}${typeof detail === 'string' ? `: ${detail}` : ''}`);
    tally.passed++;
    return true;
  } catch (error) {
    console.log(`FAIL  ${title}\n${(error as Error).message}`);
    tally.failed++;
    return false;
  }
}

async function installPackage(project: string, specifier: string): Promise<void> {
  await install(project, specifier);
  fs.cpSync(path.join(import.meta.dirname, 'consumer'), project, { recursive: true });
  fs.copyFileSync(path.join(ROOT, 'fixtures/dump/sample.archive.gz'), path.join(project, 'sample.archive.gz'));
}

async function checkRuns(project: string, node: string): Promise<void> {
  const label = `${path.basename(project)}, Node.js ${await run(project, [node, '--version'])}`;
  for (const program of ['entries.mjs', 'entries.cjs', 'features.mjs']) {
    await check(`${label}, ${program}`, async () => assert.match(await run(project, [node, program], node), /done$/));
  }
  await check(`${label}, npx mongolet`, async () => {
    const npx = (...args: string[]): Promise<string> =>
      run(project, ['npx', '--no-install', '--offline', 'mongolet', ...args], node);
    const data = fs.mkdtempSync(path.join(project, 'data-'));
    assert.equal(await npx('--version'), MANIFEST.version);
    assert.equal(await npx('run', '--demo', '--dbpath', data, '--', node, 'visit.cjs'), '1');
    assert.equal(await npx('run', '--dbpath', data, '--', node, 'visit.cjs'), '2');
  });
}

async function checkWithCompanions(project: string): Promise<void> {
  const companions = Object.entries(COMPANIONS).map(([name, like]) => `${name}@${MANIFEST.devDependencies[like]}`);
  if (!(await check('installs beside the official driver and runners', () => install(project, ...companions)))) return;
  await check('works with them', async () => assert.equal(await run(project, ['node', 'companions.cjs']), 'done'));
  const sources = ['typed.mts', 'typed.cts'];
  for (const name of sources) fs.copyFileSync(path.join(project, 'typed.ts'), path.join(project, name));
  for (const [module, resolution] of Object.entries(RESOLUTIONS)) {
    const options = `--strict --skipLibCheck false --declaration --outDir out --target es2022 --types node`;
    const args = [...options.split(' '), '--module', module, '--moduleResolution', resolution, ...sources];
    await check(`type-checks as ESM and CommonJS, ${resolution}`, async () => {
      await runTool(project, 'tsc', ...args);
    });
  }
}

async function checkTarball(): Promise<void> {
  const project = path.join(scratch, 'tarball');
  const installed = path.join(project, 'node_modules', MANIFEST.name);
  const installs = await check('packs, and installs from the tarball', async () => {
    await run(ROOT, ['npm', 'pack', '--pack-destination', scratch, ...(quick ? ['--ignore-scripts'] : [])]);
    await installPackage(project, tarball);
  });
  if (!installs) return;
  await check('is under 8 MB', () => checkSize(project));
  await check('has no native code or install script', () => checkPureJavaScript(project));
  await check('declares no internals', () => checkDeclarations(installed));
  await check('has the licences of what it bundles', () => checkNotices(installed));
  await check('publint', async () => void (await runTool(scratch, 'publint', 'run', tarball, '--strict')));
  await check(
    'attw',
    async () =>
      void (await runTool(
        scratch,
        'attw',
        tarball,
        '--no-definitely-typed',
        '--no-color',
        '--format',
        'table-flipped',
      )),
  );
  if (quick) await checkRuns(project, process.execPath);
  else for (const version of NODE_VERSIONS) await checkRuns(project, await nodeBinary(version));
  await checkWithCompanions(project);
}

/** It installs the last commit, which npm builds. */
async function checkGitUrl(): Promise<void> {
  const [clone, project] = [path.join(scratch, 'clone'), path.join(scratch, 'git')];
  const installs = await check('installs from a git URL', async () => {
    await run(scratch, ['git', 'clone', '--quiet', ROOT, clone]);
    await installPackage(project, `git+${pathToFileURL(clone)}`);
    return checkSize(project);
  });
  if (installs) await checkRuns(project, process.execPath);
}

try {
  await check('lock files name no registry', checkLockFiles);
  await Promise.all([checkTarball(), quick || checkGitUrl()]);
} finally {
  fs.rmSync(scratch, { recursive: true });
}
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
