export default {
  files: ['{driver,server,fixtures,conformance}/**/*.test.ts', '!**/node_modules'],
  extensions: { ts: 'module' },
  nodeArguments: ['--import=tsx'],
  // Node.js 20 does not apply `--import` hooks inside worker threads.
  workerThreads: false,
  timeout: '2m',
};
