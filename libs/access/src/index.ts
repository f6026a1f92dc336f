export { callerOf, PERMISSIONS, type Caller, type Permission, type Principal, type User } from './principal';
export {
  ADMIN_ROLE,
  isAdmin,
  isLike,
  mayAccess,
  SYSTEM_PATH,
  type Action,
  type PathRule,
  type Rights,
} from './rules';
