# Copies a paginated API into Postgres, a page at a time. The upsert makes it safe to run again.
# Start `npm run test-api`, point credentials/demo_db.json at your database, then:
#
#   noetl run examples/api-to-postgres.yaml --credentials examples/credentials
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/api-to-postgres

workload:
  api_url: http://127.0.0.1:5555
  page_size: 10

workflow:
  - step: create_table
    tool:
      kind: postgres
      auth: demo_db
      command: CREATE TABLE IF NOT EXISTS assessments (id int PRIMARY KEY, name text NOT NULL, score int)
    next: copy_pages

  - step: copy_pages
    tool:
      - name: fetch
        kind: http
        url: '{{ workload.api_url }}/api/v1/assessments'
        params:
          page: '{{ iter.page | default(1) }}'
          pageSize: '{{ workload.page_size }}'
        set:
          # output.data is the response, and its data is the body.
          iter.body: '{{ output.data.data }}'
        spec:
          policy:
            rules:
              - when: '{{ output.error.retryable }}'
                then: { do: retry, attempts: 4, backoff: exponential, delay: 0.5 }

      - name: store
        kind: postgres
        auth: demo_db
        table: assessments
        mode: upsert
        key: id
        rows: '{{ iter.body.data }}'
        spec:
          policy:
            rules:
              # Without the test of the status, a page that failed to store would be skipped.
              - when: "{{ output.status == 'ok' and iter.body.paging.hasMore }}"
                then:
                  do: jump
                  to: fetch
                  set:
                    iter.page: '{{ iter.body.paging.page + 1 }}'
    next: count

  - step: count
    tool:
      - kind: postgres
        auth: demo_db
        command: SELECT count(*) AS stored FROM assessments
      - kind: noop
        result: '{{ output.data.rows[0] }}'
