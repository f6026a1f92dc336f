apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: python-step
workflow:
  - step: start
    tool:
      kind: python
      args:
        numbers: [1, 2, 3]
      code: |
        result = {"total": sum(numbers)}
