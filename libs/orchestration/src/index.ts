export type { Playbook, Playbooks } from './playbooks';
