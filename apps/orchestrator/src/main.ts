import { runService } from '@noetl/platform';
import { startOrchestrator } from './orchestrator';
import { orchestratorSettings } from './settings';

runService({ name: 'orchestrator', settings: orchestratorSettings, start: startOrchestrator });
