# Turns a CSV file into Parquet, and checks that no row was lost. It needs no network and no Python.
#
#   noetl run examples/csv-to-parquet.yaml
#   noetl run examples/csv-to-parquet.yaml --set csv=trips.csv --set parquet=out/trips.parquet
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/csv-to-parquet

workload:
  csv: '' # Left empty, the playbook writes a sample.
  parquet: out/orders.parquet

workflow:
  - step: start
    next:
      arcs:
        - step: convert
          when: "{{ workload.csv != '' }}"
          args:
            source: '{{ workload.csv }}'
        - step: write_sample

  - step: write_sample
    tool:
      kind: file
      path: out/orders.csv
      data:
        - { id: 1, placed_on: 2026-01-05, city: Lisbon, amount: 120.5 }
        - { id: 2, placed_on: 2026-01-05, city: Zürich, amount: 80.25 }
        - { id: 3, placed_on: 2026-01-06, city: Lisbon, amount: 42 }
        - { id: 4, placed_on: 2026-01-07, city: 'Portland, OR', amount: 310 }
    next:
      arcs:
        - step: convert
          args:
            source: '{{ output.data.path }}'

  - step: convert
    tool:
      # DuckDB does not create the folder that it writes to.
      - name: make_folder
        kind: shell
        cmds: mkdir -p "$(dirname '{{ workload.parquet }}')"
      - name: copy
        kind: duckdb
        command: |
          COPY (FROM read_csv('{{ args.source }}')) TO '{{ workload.parquet }}' (FORMAT parquet, COMPRESSION zstd);
          SELECT (SELECT count(*) FROM read_csv('{{ args.source }}')) AS csv_rows,
                 (SELECT count(*) FROM read_parquet('{{ workload.parquet }}')) AS parquet_rows;
        spec:
          policy:
            rules:
              - when: "{{ output.status == 'ok' and output.data.rows[0].csv_rows != output.data.rows[0].parquet_rows }}"
                then: { do: fail, message: the two files differ in their number of rows }
    next: report

  - step: report
    tool:
      kind: noop
      result:
        parquet: '{{ workload.parquet }}'
        rows: '{{ convert.rows[0].parquet_rows }}'
