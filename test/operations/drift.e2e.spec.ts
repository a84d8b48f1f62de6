import { driftScenarios } from './drift-scenarios.js';

driftScenarios(() => ({}));
