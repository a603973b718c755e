export * from './compression.ts';
export * from './header.ts';
export * from './op-msg.ts';
export * from './op-query.ts';
export * from './splitter.ts';
