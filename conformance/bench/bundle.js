// Builds the package, and the benchmark into .cache/bench. Under tsx, V8 is slow to construct classes.
import { execFileSync } from 'node:child_process';
import * as esbuild from 'esbuild';

execFileSync(process.execPath, ['build.config.js', '--no-types'], { stdio: 'inherit' });
await esbuild.build({
  entryPoints: ['conformance/bench/main.ts', 'conformance/bench/programs/*.ts'],
  outdir: '.cache/bench',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
});
