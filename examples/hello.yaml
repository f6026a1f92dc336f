# An input, a variable and two steps.
#
#   noetl run examples/hello.yaml --set name=Lisbon
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/hello

workload:
  name: world

workflow:
  - step: greet
    tool:
      kind: shell
      # Inside quotes a value stays text, whatever characters it holds.
      cmds: echo "Hello, {{ workload.name }}!"
    set:
      ctx.greeting: '{{ output.data.stdout | trim }}'
    next: measure

  - step: measure
    tool:
      kind: python
      args:
        text: '{{ ctx.greeting }}'
      code: |
        result = {"greeting": text, "length": len(text)}
