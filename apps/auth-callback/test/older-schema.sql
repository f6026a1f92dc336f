-- An auth schema from before API tokens and granted_by, with looser types and a token in clear.
CREATE SCHEMA auth;

CREATE TABLE auth.users (
  user_id bigserial PRIMARY KEY, auth0_id varchar(255) UNIQUE NOT NULL, email varchar(255) NOT NULL,
  display_name varchar(255), profile_data jsonb, is_active boolean DEFAULT true,
  created_at timestamp DEFAULT now(), updated_at timestamp DEFAULT now(), last_login_at timestamp
);
CREATE TABLE auth.sessions (
  session_id bigserial PRIMARY KEY, user_id bigint NOT NULL REFERENCES auth.users,
  session_token varchar(255) UNIQUE NOT NULL, auth0_token text, auth0_refresh_token text,
  created_at timestamp DEFAULT now(), expires_at timestamp NOT NULL, last_activity_at timestamp NOT NULL DEFAULT now(),
  is_active boolean DEFAULT true, ip_address inet, user_agent text
);
CREATE TABLE auth.roles (
  role_id bigserial PRIMARY KEY, role_name varchar(100) UNIQUE NOT NULL, description text,
  is_system_role boolean DEFAULT false, created_at timestamp DEFAULT now()
);
CREATE TABLE auth.permissions (
  permission_id bigserial PRIMARY KEY, permission_name varchar(100) UNIQUE NOT NULL, description text,
  created_at timestamp DEFAULT now()
);
CREATE TABLE auth.user_roles (
  user_role_id bigserial PRIMARY KEY, user_id bigint REFERENCES auth.users, role_id bigint REFERENCES auth.roles,
  assigned_at timestamp DEFAULT now(), expires_at timestamp, UNIQUE (user_id, role_id)
);
CREATE TABLE auth.role_permissions (
  role_permission_id bigserial PRIMARY KEY, role_id bigint REFERENCES auth.roles,
  permission_id bigint REFERENCES auth.permissions, UNIQUE (role_id, permission_id)
);
CREATE TABLE auth.playbook_permissions (
  permission_id bigserial PRIMARY KEY, role_id bigint REFERENCES auth.roles,
  playbook_path varchar(500), allow_pattern varchar(500), deny_pattern varchar(500),
  can_execute boolean, can_view boolean, can_modify boolean, created_at timestamp DEFAULT now()
);
CREATE TABLE auth.audit_log (
  log_id bigserial PRIMARY KEY, user_id bigint REFERENCES auth.users, session_id bigint REFERENCES auth.sessions,
  event_type varchar(100) NOT NULL, event_status varchar(50) NOT NULL, resource_type varchar(100),
  resource_id varchar(255), event_details jsonb, ip_address inet, user_agent text, created_at timestamp DEFAULT now()
);

INSERT INTO auth.roles (role_name) VALUES ('admin'), ('developer'), ('analyst'), ('viewer');
INSERT INTO auth.playbook_permissions (role_id, allow_pattern, can_view) VALUES (3, 'reports/%', true);
INSERT INTO auth.users (auth0_id, email) VALUES ('auth0|1', 'first@example.com');
INSERT INTO auth.user_roles (user_id, role_id) VALUES (1, 1);
INSERT INTO auth.sessions (user_id, session_token, auth0_token, expires_at)
VALUES (1, md5('in clear'), 'a.b.c', now() + interval '1 day');
