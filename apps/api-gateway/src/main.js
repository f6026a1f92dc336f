import { runService } from '@noetl/platform';
import { startGateway } from './gateway';
import { gatewaySettings } from './settings';
runService({ name: 'api-gateway', settings: gatewaySettings, start: startGateway });
