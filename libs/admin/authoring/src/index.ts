export * from './authoring.module.js';
export * from './declarations.js';
export * from './scenarios/run-scenario.js';
export * from './scenarios/scenario-file.js';
export * from './validation/validate.js';
