apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: auth0_validate_session
  path: api_integration/auth0/auth0_validate_session
  description: Reads a session or an API token from Postgres, and puts it back in the cache.

workload:
  # The SHA-256 of the token.
  token_hash: null
  session_bucket: sessions
  cache_seconds: 300
  request_id: null

workflow:
  - step: read_session
    tool:
      kind: postgres
      auth: pg_auth
      params:
        token_hash: '{{ workload.token_hash }}'
      command: |
        UPDATE auth.sessions SET last_activity_at = now()
        FROM auth.principal_of(:token_hash) principal
        WHERE session_id = (principal->>'session_id')::bigint
        RETURNING principal::text AS state, auth.user_of(principal) AS account, principal->>'expires_at' AS expires_at
    next:
      arcs:
        - step: accept
          when: '{{ read_session.row_count == 1 }}'
          args:
            session: '{{ read_session.rows[0] }}'
        - step: refuse

  - step: accept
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
        data: &valid
          valid: true
          user: '{{ args.session.account }}'
          expires_at: '{{ args.session.expires_at }}'
          state: '{{ args.session.state }}'
          message: the session is valid
        # If the callback is lost, the run's result says the same.
        spec: *optional
      - name: answer
        kind: noop
        result: *valid

  - step: refuse
    tool:
      - name: notify
        kind: gateway
        request_id: '{{ workload.request_id }}'
        status: success
        data: &invalid
          valid: false
          message: the session is not valid, or has expired
        spec: *optional
      - name: answer
        kind: noop
        result: *invalid
