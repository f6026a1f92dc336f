apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: noop
workflow:
  - step: start
    tool:
      kind: noop
