apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: transfer
workload: { from: '', to: '', query: '' }
workflow:
  - step: copy
    tool:
      kind: transfer
      source:
        kind: postgres
        auth: { fields: { dsn: '{{ workload.from }}' } }
        query: '{{ workload.query }}'
      target:
        kind: postgres
        auth: { fields: { dsn: '{{ workload.to }}' } }
        table: orders
