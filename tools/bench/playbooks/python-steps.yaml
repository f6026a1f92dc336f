apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: python-steps
workload:
  steps: 1
workflow:
  - step: start
    tool:
      kind: python
      args:
        done: '{{ ctx.done | default(0) }}'
      code: 'result = {"done": done + 1}'
    set:
      ctx.done: '{{ start.done }}'
    next:
      arcs:
        - step: start
          when: '{{ ctx.done < steps }}'
