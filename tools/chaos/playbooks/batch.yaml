apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: chaos/batch
workload:
  run: 0
  first: 0
  items: 0
workflow:
  - step: start
    loop:
      in: '{{ range(workload.first, workload.first + workload.items) | list }}'
      iterator: item
      spec: { mode: parallel, max_in_flight: 8 }
    tool:
      - name: book
        kind: postgres
        auth: ledger
        once: true
        command: |
          INSERT INTO ledger (run, item) VALUES ({{ workload.run | int }}, {{ iter.item | int }})
          RETURNING run + item AS amount
        spec:
          policy:
            rules:
              # The ledger is on the server that keeps being restarted.
              - when: '{{ output.error.retryable }}'
                then: { do: retry, attempts: 1000, delay: 0.3 }
      - name: confirm
        kind: noop
        result:
          amount: '{{ book.rows[0].amount }}'
        spec:
          policy:
            rules:
              - when: '{{ iter.item % 8 == 0 and _attempt == 1 }}'
                then: { do: retry, delay: 1.1 }
    next: total

  - step: total
    tool:
      kind: noop
      result:
        sum: "{{ start.results | sum(attribute='amount') }}"
