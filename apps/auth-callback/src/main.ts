import { authSettings } from '@noetl/auth';
import { runService } from '@noetl/platform';
import { startAuthCallback } from './auth-callback';

runService({ name: 'auth-callback', settings: authSettings, start: startAuthCallback });
