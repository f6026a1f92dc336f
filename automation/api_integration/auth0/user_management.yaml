apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: user_management
  path: api_integration/auth0/user_management
  description: Lists users and roles, replaces a user's roles, and activates or deactivates a user.

workload:
  # list_users, get_user, list_roles, update_user_roles, activate_user or deactivate_user.
  action: list_users
  user_id: null
  role_names: null
  # The gateway sets these two, whatever the caller gives.
  granted_by: null
  request_id: null

workflow:
  - step: start
    next:
      arcs:
        - step: read_users
          when: "{{ workload.action in ['list_users', 'get_user'] }}"
        - step: read_roles
          when: "{{ workload.action == 'list_roles' }}"
        - step: replace_roles
          when: "{{ workload.action == 'update_user_roles' }}"
        - step: set_active
          when: "{{ workload.action in ['activate_user', 'deactivate_user'] }}"
        - step: unknown_action

  - step: read_users
    tool:
      kind: postgres
      auth: pg_auth
      params:
        action: '{{ workload.action }}'
        user_id: '{{ workload.user_id }}'
      command: |
        WITH listed AS (
          SELECT user_id, auth0_id, email, display_name, is_active,
            auth.iso_time(last_login_at) AS last_login_at, auth.iso_time(created_at) AS created_at,
            ARRAY(
              SELECT jsonb_build_object('role_id', role_id, 'role_name', role_name)
              FROM auth.user_roles JOIN auth.roles USING (role_id)
              WHERE user_roles.user_id = users.user_id AND (expires_at IS NULL OR expires_at > now())
              ORDER BY role_name
            ) AS roles
          FROM auth.users
          WHERE :action::text = 'list_users' OR user_id = :user_id::bigint
        )
        SELECT jsonb_build_object('action', :action::text, 'success', true) || CASE
          WHEN :action::text = 'list_users'
            THEN jsonb_build_object('users', coalesce(jsonb_agg(listed ORDER BY user_id), '[]'), 'count', count(*))
          WHEN count(*) = 1 THEN jsonb_build_object('user', jsonb_agg(listed)->0)
          ELSE jsonb_build_object('success', false, 'error', 'there is no such user')
        END AS reply
        FROM listed
    next: &answer
      arcs:
        - step: answer
          args:
            reply: '{{ output.data.rows[0].reply }}'

  - step: read_roles
    tool:
      kind: postgres
      auth: pg_auth
      command: |
        SELECT jsonb_build_object(
          'action', 'list_roles', 'success', true,
          'roles', coalesce(jsonb_agg(roles ORDER BY role_name), '[]'), 'count', count(*)
        ) AS reply
        FROM auth.roles
    next: *answer

  - step: replace_roles
    tool:
      kind: postgres
      auth: pg_auth
      params:
        user_id: '{{ workload.user_id }}'
        role_names: '{{ workload.role_names }}'
        granted_by: '{{ workload.granted_by }}'
      command: |
        BEGIN;
        -- Replacements take turns, so that two cannot leave a mix of both.
        SELECT FROM auth.users WHERE user_id = :user_id::bigint FOR NO KEY UPDATE;

        WITH wanted AS (
          SELECT DISTINCT role_name, role_id
          FROM unnest(:role_names::text[]) role_name LEFT JOIN auth.roles USING (role_name)
        ), checked AS (
          SELECT ARRAY(SELECT role_name FROM wanted ORDER BY 1) AS roles, CASE
            WHEN NOT EXISTS (SELECT FROM auth.users WHERE user_id = :user_id::bigint) THEN 'there is no such user'
            WHEN :role_names::text[] IS NULL THEN 'role_names must be a list'
            ELSE (SELECT 'there is no role ' || string_agg(format('"%s"', role_name), ' or ') FROM wanted WHERE role_id IS NULL)
          END AS error
        ), target AS (
          SELECT :user_id::bigint AS user_id, roles FROM checked WHERE error IS NULL
        ), removed AS (
          DELETE FROM auth.user_roles
          WHERE user_id IN (SELECT user_id FROM target) AND role_id NOT IN (SELECT role_id FROM wanted)
        ), added AS (
          -- A role that is still held keeps its grant and its expiry.
          INSERT INTO auth.user_roles (user_id, role_id, granted_by)
          SELECT user_id, role_id, :granted_by::bigint FROM target, wanted
          ON CONFLICT (user_id, role_id) DO UPDATE
            SET granted_by = excluded.granted_by, assigned_at = now(), expires_at = NULL
            WHERE user_roles.expires_at <= now()
        ), audited AS (
          INSERT INTO auth.audit_log (user_id, event_type, event_status, resource_type, resource_id, event_details)
          SELECT :granted_by::bigint, 'roles_replaced', 'success', 'user', user_id::text, jsonb_build_object('roles', roles)
          FROM target
        )
        SELECT jsonb_build_object('action', 'update_user_roles', 'success', error IS NULL) || CASE
          WHEN error IS NULL
            THEN jsonb_build_object('user_id', :user_id::bigint, 'roles', roles, 'message', 'the roles were replaced')
          ELSE jsonb_build_object('error', error)
        END AS reply
        FROM checked;
        COMMIT;
    next: *answer

  - step: set_active
    tool:
      kind: postgres
      auth: pg_auth
      params:
        action: '{{ workload.action }}'
        user_id: '{{ workload.user_id }}'
        granted_by: '{{ workload.granted_by }}'
      command: |
        BEGIN;
        -- Waits for a login in progress, so that its session is among those that end.
        SELECT FROM auth.users WHERE user_id = :user_id::bigint FOR NO KEY UPDATE;

        WITH changed AS (
          UPDATE auth.users SET is_active = (:action::text = 'activate_user'), updated_at = now()
          WHERE user_id = :user_id::bigint
          RETURNING user_id, is_active
        ), ended AS (
          -- For good, so that activating the user again revives no stolen token.
          UPDATE auth.sessions SET is_active = false
          WHERE user_id IN (SELECT user_id FROM changed WHERE NOT changed.is_active)
        ), audited AS (
          INSERT INTO auth.audit_log (user_id, event_type, event_status, resource_type, resource_id)
          SELECT :granted_by::bigint, CASE WHEN is_active THEN 'user_activated' ELSE 'user_deactivated' END,
            'success', 'user', user_id::text
          FROM changed
        )
        SELECT jsonb_build_object('action', :action::text, 'success', true) || coalesce(
          (SELECT to_jsonb(changed) FROM changed),
          jsonb_build_object('success', false, 'error', 'there is no such user')
        ) AS reply;
        COMMIT;
    next: *answer

  - step: answer
    tool:
      - name: notify
        kind: gateway
        request_id: '{{ workload.request_id }}'
        status: COMPLETED
        data: '{{ args.reply }}'
        # If the callback is lost or too large, the run's result says the same.
        spec:
          policy:
            rules:
              - else: { then: { do: continue } }
      - name: reply
        kind: noop
        result: '{{ args.reply }}'

  - step: unknown_action
    tool:
      kind: gateway
      request_id: '{{ workload.request_id }}'
      status: FAILED
      error:
        message: &unknown 'there is no action "{{ workload.action }}"'
      spec:
        policy:
          rules:
            - else: { then: { do: fail, message: *unknown } }
