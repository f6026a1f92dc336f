apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: provision_auth_schema
  path: api_integration/auth0/provision_auth_schema
  description: Creates or upgrades the auth schema in one transaction. Running it again changes nothing.

workflow:
  - step: provision
    tool:
      kind: postgres
      auth: pg_auth
      command: |
        BEGIN;
        -- Replicas that start together take turns.
        SELECT pg_advisory_xact_lock(hashtext('noetl.auth.provision'));
        SET LOCAL client_min_messages = warning;

        -- Creating a schema takes a right on the database, even with IF NOT EXISTS.
        DO $$ BEGIN
          IF to_regnamespace('auth') IS NULL THEN CREATE SCHEMA auth; END IF;
        END $$;

        CREATE TABLE IF NOT EXISTS auth.users (
          user_id       bigserial PRIMARY KEY,
          auth0_id      text NOT NULL UNIQUE,
          email         text NOT NULL,
          display_name  text,
          profile_data  jsonb,
          is_active     boolean NOT NULL DEFAULT true,
          created_at    timestamptz NOT NULL DEFAULT now(),
          updated_at    timestamptz NOT NULL DEFAULT now(),
          last_login_at timestamptz
        );

        -- session_token holds a SHA-256. The two auth0 columns are for older tools, and stay empty.
        CREATE TABLE IF NOT EXISTS auth.sessions (
          session_id          bigserial PRIMARY KEY,
          user_id             bigint NOT NULL REFERENCES auth.users ON DELETE CASCADE,
          session_token       text NOT NULL UNIQUE,
          auth0_token         text,
          auth0_refresh_token text,
          created_at          timestamptz NOT NULL DEFAULT now(),
          expires_at          timestamptz NOT NULL,
          last_activity_at    timestamptz DEFAULT now(),
          is_active           boolean NOT NULL DEFAULT true,
          ip_address          inet,
          user_agent          text
        );

        CREATE TABLE IF NOT EXISTS auth.roles (
          role_id        serial PRIMARY KEY,
          role_name      text NOT NULL UNIQUE,
          description    text,
          is_system_role boolean NOT NULL DEFAULT false,
          created_at     timestamptz NOT NULL DEFAULT now()
        );

        CREATE TABLE IF NOT EXISTS auth.permissions (
          permission_id   serial PRIMARY KEY,
          permission_name text NOT NULL UNIQUE,
          description     text,
          created_at      timestamptz NOT NULL DEFAULT now()
        );

        CREATE TABLE IF NOT EXISTS auth.user_roles (
          user_role_id bigserial PRIMARY KEY,
          user_id      bigint NOT NULL REFERENCES auth.users ON DELETE CASCADE,
          role_id      integer NOT NULL REFERENCES auth.roles ON DELETE CASCADE,
          assigned_at  timestamptz NOT NULL DEFAULT now(),
          expires_at   timestamptz,
          UNIQUE (user_id, role_id)
        );

        CREATE TABLE IF NOT EXISTS auth.role_permissions (
          role_permission_id serial PRIMARY KEY,
          role_id            integer NOT NULL REFERENCES auth.roles ON DELETE CASCADE,
          permission_id      integer NOT NULL REFERENCES auth.permissions ON DELETE CASCADE,
          UNIQUE (role_id, permission_id)
        );

        CREATE TABLE IF NOT EXISTS auth.playbook_permissions (
          permission_id bigserial PRIMARY KEY,
          role_id       integer NOT NULL REFERENCES auth.roles ON DELETE CASCADE,
          playbook_path text,
          allow_pattern text,
          deny_pattern  text,
          can_execute   boolean NOT NULL DEFAULT false,
          can_view      boolean NOT NULL DEFAULT false,
          can_modify    boolean NOT NULL DEFAULT false,
          created_at    timestamptz NOT NULL DEFAULT now(),
          CHECK (playbook_path IS NOT NULL OR allow_pattern IS NOT NULL)
        );

        -- session_id is no foreign key, since entries outlive their sessions.
        CREATE TABLE IF NOT EXISTS auth.audit_log (
          log_id        bigserial PRIMARY KEY,
          user_id       bigint REFERENCES auth.users ON DELETE SET NULL,
          session_id    bigint,
          event_type    text NOT NULL,
          event_status  text NOT NULL,
          resource_type text,
          resource_id   text,
          event_details jsonb,
          ip_address    inet,
          user_agent    text,
          created_at    timestamptz NOT NULL DEFAULT now()
        );

        -- What an older schema lacks. ALTER locks its table even when it has nothing to do, hence the test.
        DO $$ BEGIN
          IF 3 > (
            SELECT count(*) FROM information_schema.columns
            WHERE table_schema = 'auth' AND (table_name, column_name) IN
              (('user_roles', 'granted_by'), ('sessions', 'token_name'), ('sessions', 'token_role_id'))
          ) THEN
            ALTER TABLE auth.sessions
              ADD COLUMN IF NOT EXISTS token_name text,
              ADD COLUMN IF NOT EXISTS token_role_id integer REFERENCES auth.roles ON DELETE CASCADE,
              ALTER COLUMN last_activity_at DROP NOT NULL;
            ALTER TABLE auth.user_roles
              ADD COLUMN IF NOT EXISTS granted_by bigint REFERENCES auth.users ON DELETE SET NULL;
            ALTER TABLE auth.audit_log DROP CONSTRAINT IF EXISTS audit_log_session_id_fkey;
            CREATE INDEX IF NOT EXISTS sessions_by_expiry ON auth.sessions (expires_at);
            CREATE INDEX IF NOT EXISTS sessions_by_user ON auth.sessions (user_id);
            CREATE INDEX IF NOT EXISTS playbook_permissions_by_role ON auth.playbook_permissions (role_id);
            -- A token that was stored in clear may have been read.
            DELETE FROM auth.sessions WHERE session_token !~ '^[0-9a-f]{64}$';
          END IF;
        END $$;

        -- The defaults are given once, and the schema's comment remembers that, so an operator's edits stay.
        DO $$ BEGIN
          IF obj_description('auth'::regnamespace, 'pg_namespace') LIKE 'NoETL:%' THEN RETURN; END IF;
          COMMENT ON SCHEMA auth IS 'NoETL: the default roles are in place. Without this comment they are added again.';

          INSERT INTO auth.roles (role_name, description, is_system_role) VALUES
            ('admin', 'May do everything', true),
            ('developer', 'Runs and reads playbooks', true),
            ('analyst', 'Reads playbooks and their results', true),
            ('viewer', 'Reads playbooks and their results', true)
          ON CONFLICT (role_name) DO NOTHING;

          INSERT INTO auth.permissions (permission_name, description) VALUES
            ('playbook:execute', 'Start and cancel runs'),
            ('playbook:view', 'Read runs and their results'),
            ('playbook:modify', 'Change playbooks'),
            ('catalog:read', 'Read the catalog'),
            ('catalog:write', 'Register in the catalog'),
            ('credential:read', 'List credentials'),
            ('credential:write', 'Store and delete credentials')
          ON CONFLICT (permission_name) DO NOTHING;

          INSERT INTO auth.role_permissions (role_id, permission_id)
          SELECT role.role_id, permission_id
          FROM auth.roles role JOIN auth.permissions ON CASE
            WHEN role_name = 'admin' THEN true
            WHEN role_name = 'developer' THEN permission_name IN ('playbook:execute', 'playbook:view', 'catalog:read')
            WHEN role_name IN ('analyst', 'viewer') THEN permission_name IN ('playbook:view', 'catalog:read')
          END
          WHERE role.role_id NOT IN (SELECT role_id FROM auth.role_permissions);

          INSERT INTO auth.playbook_permissions (role_id, allow_pattern, can_view, can_execute, can_modify)
          SELECT role_id, '%', true, role_name IN ('admin', 'developer'), role_name = 'admin'
          FROM auth.roles
          WHERE role_name IN ('admin', 'developer', 'analyst', 'viewer')
            AND role_id NOT IN (SELECT role_id FROM auth.playbook_permissions);
        END $$;

        -- The same text in every session, whatever its time zone.
        CREATE OR REPLACE FUNCTION auth.iso_time(moment timestamptz) RETURNS text LANGUAGE sql STABLE AS $$
          SELECT to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')
        $$;

        -- LIKE, except that no pattern matches nothing, and a last lone backslash is itself and not an error.
        CREATE OR REPLACE FUNCTION auth.is_like(path text, pattern text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
          SELECT coalesce(path LIKE regexp_replace(pattern, '^((?:[^\\]|\\.)*)\\$', '\1\\\\'), false)
        $$;

        -- Who is behind a token now, or NULL. Every list is ordered, as the hash of this text validates the cache.
        -- It is in PL/pgSQL because that keeps its plan between calls.
        CREATE OR REPLACE FUNCTION auth.principal_of(token_hash text) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
        BEGIN RETURN (
          WITH login AS (
            SELECT session_id, user_id, token_name, token_role_id, expires_at, email, display_name
            FROM auth.sessions JOIN auth.users USING (user_id)
            WHERE session_token = token_hash AND sessions.is_active AND expires_at > now() AND users.is_active
          ), held AS (
            SELECT role_id, role_name
            FROM login JOIN auth.user_roles USING (user_id) JOIN auth.roles USING (role_id)
            WHERE user_roles.expires_at IS NULL OR user_roles.expires_at > now()
          ), granted AS (
            SELECT role_id, role_name FROM held, login WHERE token_name IS NULL
            UNION ALL
            -- An API token has its one role, for as long as its owner could still grant it.
            SELECT role_id, role_name FROM login JOIN auth.roles ON role_id = token_role_id
            WHERE EXISTS (SELECT FROM held WHERE held.role_id = token_role_id OR held.role_name = 'admin')
          )
          SELECT jsonb_build_object(
            'user_id', user_id,
            'email', email,
            'display_name', coalesce(display_name, email),
            'session_id', session_id,
            'token_name', token_name,
            'expires_at', auth.iso_time(expires_at),
            'roles', ARRAY(SELECT role_name FROM granted ORDER BY 1),
            'permissions', ARRAY(
              SELECT DISTINCT permission_name
              FROM granted JOIN auth.role_permissions USING (role_id) JOIN auth.permissions USING (permission_id)
              ORDER BY 1
            ),
            'rules', ARRAY(
              SELECT jsonb_build_object(
                'playbook_path', playbook_path, 'allow_pattern', allow_pattern, 'deny_pattern', deny_pattern,
                'can_execute', can_execute IS TRUE, 'can_view', can_view IS TRUE, 'can_modify', can_modify IS TRUE
              )
              FROM granted JOIN auth.playbook_permissions USING (role_id)
              ORDER BY permission_id
            )
          )
          FROM login
        ); END $$;

        -- The part of a principal that callbacks show.
        CREATE OR REPLACE FUNCTION auth.user_of(principal jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
          SELECT principal - ARRAY['session_id', 'token_name', 'expires_at', 'permissions', 'rules']
        $$;

        SELECT array_agg(tablename::text ORDER BY tablename) AS tables FROM pg_tables WHERE schemaname = 'auth';
        COMMIT;
    next: report

  - step: report
    tool:
      kind: noop
      result:
        tables: '{{ provision.rows[0].tables }}'
