apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: python
workflow:
  - step: start
    tool:
      kind: python
      code: result = 1
