import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './manifest.ts';

/** `npm run` puts this project's tools on the path and its own settings in `npm_…`. A user has neither. */
function userEnvironment(node: string): NodeJS.ProcessEnv {
  const own = /^(?:npm_(?:package_|lifecycle_|config_(?:local_prefix|omit_lockfile))|NODE_(?:PATH|OPTIONS)$)/;
  const kept = Object.entries(process.env).filter(([name]) => !own.test(name));
  const folders = process.env.PATH!.split(path.delimiter).filter((folder) => !/node_modules.\.bin$/.test(folder));
  return { ...Object.fromEntries(kept), PATH: [path.dirname(node), ...folders].join(path.delimiter) };
}

/** Resolves to the standard output of a program that succeeds. `node` is the Node.js that it finds on the path. */
export function run(cwd: string, [program, ...args]: string[], node = process.execPath): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env: userEnvironment(node), timeout: 900_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout.trim()),
    );
  });
}

/** Runs the command of a development dependency. */
export function runTool(cwd: string, name: string, ...args: string[]): Promise<string> {
  return run(cwd, [path.join(ROOT, 'node_modules/.bin', name), ...args]);
}

/** Installs into a project of its own, which it makes if need be. */
export async function install(folder: string, ...specifiers: string[]): Promise<void> {
  if (fs.mkdirSync(folder, { recursive: true })) fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  await run(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specifiers]);
}

/** The binary of a release of Node.js, from the package `node`. It stays in the ignored cache folder. */
export async function nodeBinary(version: string): Promise<string> {
  const folder = path.join(ROOT, '.cache', `node-${version}`);
  const binary = path.join(folder, 'node_modules/node/bin/node');
  if (!fs.existsSync(binary)) await install(folder, `node@${version}`);
  return binary;
}
