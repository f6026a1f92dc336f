# What this run compiles goes into the CLI's code cache. A step that fails does no harm.
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  name: warm-up
workload:
  url: ''
  items: [1, 2]
workflow:
  - step: start
    loop:
      in: '{{ workload.items }}'
      iterator: item
    tool:
      kind: noop
      result: "{% if item > 1 %}{{ item | default('none') | string }}{% endif %}"
    set:
      ctx.count: '{{ start.results | length }}'
    next:
      spec: { mode: inclusive }
      arcs:
        - { step: http, when: '{{ ctx.count == 2 }}' }
        - step: shell
        - step: python
  - step: http
    tool:
      - name: fetch
        kind: http
        url: '{{ url }}/'
        params: { page: 1 }
  - step: shell
    tool:
      kind: shell
      cmds: echo "{{ ctx.count }}"
  - step: python
    tool:
      kind: python
      input: { count: '{{ ctx.count }}' }
      code: |
        result = {"count": count}
