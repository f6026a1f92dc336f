apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: http
workload:
  url: ''
workflow:
  - step: start
    tool:
      kind: http
      url: '{{ url }}'
