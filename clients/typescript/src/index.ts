export * from './connection.js';
export * from './errors.js';
export * from './functions.js';
export * from './shapes.js';
export type { Signer } from './signing.js';
