import { commandScenarios } from './command-scenarios.js';

describe('the generic commands on the embedded default', () => void commandScenarios(() => ({})));
