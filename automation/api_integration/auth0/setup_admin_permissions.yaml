apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: setup_admin_permissions
  path: api_integration/auth0/setup_admin_permissions
  description: Restores the admin's rights over every path, and makes an admin of the user who is named, if any.

workload:
  # The provider's `sub` of a user who has signed in before.
  subject: null

workflow:
  - step: grant
    tool:
      kind: postgres
      auth: pg_auth
      params:
        subject: '{{ workload.subject }}'
      command: |
        BEGIN;
        SELECT pg_advisory_xact_lock(hashtext('noetl.auth.provision'));

        INSERT INTO auth.role_permissions (role_id, permission_id)
        SELECT role_id, permission_id FROM auth.roles, auth.permissions WHERE role_name = 'admin'
        ON CONFLICT (role_id, permission_id) DO NOTHING;

        -- Developers get their wildcard only if they have no rule at all: narrower ones are an operator's choice.
        INSERT INTO auth.playbook_permissions (role_id, allow_pattern, can_view, can_execute, can_modify)
        SELECT role_id, '%', true, true, role_name = 'admin'
        FROM auth.roles
        WHERE role_name IN ('admin', 'developer') AND NOT EXISTS (
          SELECT FROM auth.playbook_permissions rule
          WHERE rule.role_id = roles.role_id AND (
            role_name = 'developer'
            OR (allow_pattern = '%' AND deny_pattern IS NULL AND can_view AND can_execute AND can_modify)
          )
        );

        WITH named AS (
          SELECT user_id FROM auth.users WHERE auth0_id = :subject
        ), granted AS (
          INSERT INTO auth.user_roles (user_id, role_id)
          SELECT user_id, role_id FROM named, auth.roles WHERE role_name IN ('admin', 'developer')
          ON CONFLICT (user_id, role_id) DO UPDATE SET expires_at = NULL WHERE user_roles.expires_at IS NOT NULL
          RETURNING user_id
        ), audited AS (
          INSERT INTO auth.audit_log (event_type, event_status, resource_type, resource_id)
          SELECT DISTINCT 'admin_granted', 'success', 'user', user_id::text FROM granted
        )
        SELECT (SELECT user_id FROM named) AS admin_user_id;
        COMMIT;
      spec:
        policy:
          rules:
            - when: "{{ output.status == 'ok' and workload.subject and not output.data.rows[0].admin_user_id }}"
              then: { do: fail, message: No user with this subject has signed in yet }
    next: report

  - step: report
    tool:
      kind: noop
      result: '{{ grant.rows[0] }}'
