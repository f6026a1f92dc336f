apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: shell
workflow:
  - step: start
    tool:
      kind: shell
      cmds: echo hello
