apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: check_playbook_access
  path: api_integration/auth0/check_playbook_access
  description: Says whether a session may execute, view or modify a playbook.

workload:
  # The SHA-256 of the token.
  token_hash: null
  playbook_path: null
  action: execute
  request_id: null

workflow:
  - step: check
    tool:
      - name: decide
        kind: postgres
        auth: pg_auth
        params:
          token_hash: '{{ workload.token_hash }}'
          path: '{{ workload.playbook_path }}'
          action: '{{ workload.action }}'
        command: |
          WITH asked AS (
            SELECT auth.principal_of(:token_hash) AS principal, :path::text AS path, :action::text AS action
          ), decided AS (
            -- One rule is enough: a deny pattern narrows only its own rule.
            SELECT *, EXISTS (
              SELECT FROM jsonb_array_elements(principal->'rules') rule
              WHERE (rule->>('can_' || action))::boolean
                AND (rule->>'playbook_path' = path OR auth.is_like(path, rule->>'allow_pattern'))
                AND NOT auth.is_like(path, rule->>'deny_pattern')
                AND (principal->'roles' ? 'admin' OR NOT starts_with(path, 'api_integration/auth0/'))
            ) AS allowed
            FROM asked
          )
          SELECT allowed, path AS playbook_path, action AS permission_type, auth.user_of(principal) AS "user",
            CASE
              WHEN principal IS NULL THEN 'the session is not valid, or has expired'
              WHEN allowed THEN 'access is granted'
              ELSE 'none of your roles allows this'
            END AS message
          FROM decided
      - name: notify
        kind: gateway
        request_id: '{{ workload.request_id }}'
        status: success
        data: '{{ decide.rows[0] }}'
        # If the callback is lost, the run's result says the same.
        spec:
          policy:
            rules:
              - else: { then: { do: continue } }
      - name: answer
        kind: noop
        result: '{{ decide.rows[0] }}'
