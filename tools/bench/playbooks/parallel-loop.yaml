apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: parallel-loop
workload:
  size: 0
workflow:
  - step: start
    loop:
      in: '{{ range(size) | list }}'
      iterator: n
      spec: { mode: parallel, max_in_flight: 64 }
    tool:
      kind: noop
      result: '{{ n * 2 }}'
    next: total
  - step: total
    tool:
      kind: noop
      result: '{{ start.results | sum }}'
