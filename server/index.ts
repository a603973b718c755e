export type { ServerOptions } from './options.ts';
export { startServer } from './server.ts';
export type { Server } from './server.ts';
