apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: auth0_login
  path: api_integration/auth0/auth0_login
  description: Opens a session for an identity that auth-callback has verified. It sees no token.

workload:
  # sub, email, email_verified and name.
  claims: {}
  # The SHA-256 of the session's token.
  token_hash: null
  hours: 8
  # Whether the configuration names this user as an admin.
  make_admin: false
  ip_address: null
  user_agent: null
  session_bucket: sessions
  cache_seconds: 300
  request_id: null

workflow:
  - step: open_session
    tool:
      kind: postgres
      auth: pg_auth
      params:
        claims: '{{ workload.claims }}'
        token_hash: '{{ workload.token_hash }}'
        hours: '{{ workload.hours }}'
        make_admin: '{{ workload.make_admin }}'
        ip_address: '{{ workload.ip_address }}'
        user_agent: '{{ workload.user_agent }}'
      command: |
        WITH account AS (
          INSERT INTO auth.users AS known (auth0_id, email, display_name, profile_data, last_login_at)
          SELECT claims->>'sub', claims->>'email', claims->>'name', claims, now() FROM CAST(:claims AS jsonb) claims
          ON CONFLICT (auth0_id) DO UPDATE SET
            email = coalesce(nullif(excluded.email, ''), known.email),
            display_name = excluded.display_name,
            profile_data = excluded.profile_data,
            updated_at = now(),
            last_login_at = CASE WHEN known.is_active THEN now() ELSE known.last_login_at END
          RETURNING user_id, is_active IS TRUE AS is_active
        ), promoted AS (
          INSERT INTO auth.user_roles (user_id, role_id)
          SELECT user_id, role_id FROM account, auth.roles WHERE :make_admin::boolean AND is_active AND role_name = 'admin'
          ON CONFLICT (user_id, role_id) DO NOTHING
          RETURNING user_id
        ), opened AS (
          -- A task that is delivered again finds its session there.
          INSERT INTO auth.sessions (user_id, session_token, expires_at, ip_address, user_agent)
          SELECT user_id, :token_hash, now() + :hours * interval '1 hour', :ip_address::inet, :user_agent::text
          FROM account WHERE is_active
          ON CONFLICT (session_token) DO NOTHING
          RETURNING user_id, session_id
        ), events (user_id, session_id, event_type, event_status) AS (
          SELECT user_id, session_id, 'login', 'success' FROM opened
          UNION ALL SELECT user_id, NULL, 'login', 'denied' FROM account WHERE NOT is_active
          UNION ALL SELECT user_id, NULL, 'admin_granted', 'success' FROM promoted
        )
        INSERT INTO auth.audit_log (user_id, session_id, event_type, event_status, resource_type, resource_id, ip_address, user_agent)
        SELECT events.*, 'user', user_id::text, :ip_address::inet, :user_agent::text FROM events;

        SELECT principal::text AS state, auth.user_of(principal) AS account, principal->>'expires_at' AS expires_at
        FROM auth.principal_of(:token_hash) principal
        WHERE principal IS NOT NULL;
    next:
      arcs:
        - step: welcome
          when: '{{ open_session.row_count == 1 }}'
          args:
            session: '{{ open_session.rows[0] }}'
        - step: refuse

  - step: welcome
    tool:
      - name: cache
        kind: nats
        auth: nats_credential
        operation: kv_put
        bucket: '{{ workload.session_bucket }}'
        ttl: '{{ workload.cache_seconds }}'
        timeout: 5
        key: '{{ workload.token_hash }}'
        value:
          state: '{{ args.session.state }}'
        # Without the cache, sessions are only slower.
        spec: &optional
          policy:
            rules:
              - else: { then: { do: continue } }
      - name: notify
        kind: gateway
        request_id: '{{ workload.request_id }}'
        status: success
        data: &authenticated
          status: authenticated
          user: '{{ args.session.account }}'
          expires_at: '{{ args.session.expires_at }}'
        # If the callback is lost, the run's result says the same.
        spec: *optional
      - name: answer
        kind: noop
        result: *authenticated

  - step: refuse
    tool:
      - name: notify
        kind: gateway
        request_id: '{{ workload.request_id }}'
        status: error
        data: &refused
          error: inactive_user
          message: this account has been deactivated
        spec: *optional
      - name: answer
        kind: noop
        result: *refused
