import { catalog } from './catalog';
import { credentials } from './credentials';
import { database } from './database';
import { documentation } from './documentation';
import { executionControl } from './execution-control';
import { executions } from './executions';
import { health } from './health';
import type { Feature, Route } from './route';
import { variables } from './variables';
import { workers } from './workers';

const FEATURES: readonly Feature[] = [
  catalog,
  executionControl,
  executions,
  variables,
  credentials,
  database,
  workers,
  health,
  documentation(() => FEATURES),
];

export const ROUTES: readonly Route[] = FEATURES.flatMap(({ routes }) => routes);
