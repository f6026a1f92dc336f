# Publishes a CSV file of orders only if enough of its rows are sound. It needs no network.
#
#   noetl run examples/quality-gate.yaml                        # publishes the sample's sound rows
#   noetl run examples/quality-gate.yaml --set max_bad_share=0  # quarantines its bad row
#   noetl run examples/quality-gate.yaml --set csv=missing.csv  # records the failure, and exits with 1
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/quality-gate

workload:
  csv: '' # Left empty, the playbook writes a sample.
  max_bad_share: 0.25

workflow:
  - step: start
    set:
      ctx.source: "{{ workload.csv or 'out/gate/sample.csv' }}"
    next:
      arcs:
        - step: check
          when: "{{ workload.csv != '' }}"
        - step: write_sample

  - step: write_sample
    tool:
      kind: file
      path: '{{ ctx.source }}'
      data:
        - { id: 1, email: one@example.com, amount: 30 }
        - { id: 2, email: two@example.com, amount: 12 }
        - { id: 3, email: three@example.com, amount: -5 }
        - { id: 4, email: four@example.com, amount: 99 }
        - { id: 5, email: five@example.com, amount: 7 }
    next: check

  # The steps of a run share one DuckDB database, so the later ones can read this table.
  - step: check
    tool:
      kind: duckdb
      command: |
        CREATE TABLE orders AS
        SELECT *, coalesce(email LIKE '%@%' AND try_cast(amount AS double) >= 0, false) AS sound
        FROM read_csv(:source);
        SELECT coalesce(avg((NOT sound)::int), 1) AS bad_share FROM orders;
      params:
        source: '{{ ctx.source }}'
    next:
      arcs:
        # After a failure, only an arc whose guard reads the failure is tried.
        - step: record_failure
          when: "{{ output.status == 'error' }}"
          args:
            reason: '{{ output.error.message }}'
        - step: publish
          when: '{{ output.data.rows[0].bad_share <= workload.max_bad_share }}'
        - step: quarantine

  - step: publish
    tool:
      - { kind: duckdb, command: SELECT * EXCLUDE (sound) FROM orders WHERE sound }
      - { kind: file, path: out/gate/published.csv, data: '{{ output.data.rows }}' }

  - step: quarantine
    tool:
      - { kind: duckdb, command: SELECT * EXCLUDE (sound) FROM orders WHERE NOT sound }
      - { kind: file, path: out/gate/quarantined.csv, data: '{{ output.data.rows }}' }

  - step: record_failure
    tool:
      kind: file
      path: out/gate/failures.jsonl
      mode: append
      data: { source: '{{ ctx.source }}', reason: '{{ args.reason }}' }
      # A handled failure lets the run complete. This rule fails it once the record is written.
      spec:
        policy:
          rules:
            - else:
                then: { do: fail, message: 'cannot check {{ ctx.source }}: {{ args.reason }}' }
