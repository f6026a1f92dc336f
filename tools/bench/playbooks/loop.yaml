apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: loop
workload:
  size: 0
workflow:
  - step: start
    loop:
      in: '{{ range(size) | list }}'
      iterator: n
    tool:
      kind: noop
      result: '{{ n * 2 }}'
