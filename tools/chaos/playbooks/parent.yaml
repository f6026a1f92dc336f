apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: chaos/parent
workload:
  run: 0
  batches: 0
  items: 0
workflow:
  - step: start
    loop:
      in: '{{ range(workload.batches) | list }}'
      iterator: batch
      spec: { mode: parallel, max_in_flight: 3 }
    tool:
      kind: playbook
      path: chaos/batch
      timeout: 3600
      args:
        run: '{{ workload.run }}'
        first: '{{ iter.batch * workload.items }}'
        items: '{{ workload.items }}'
    next: total

  - step: total
    tool:
      kind: noop
      result:
        sum: "{{ start.results | sum(attribute='sum') }}"
