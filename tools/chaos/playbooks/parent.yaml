apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: chaos/parent
workload:
  run: 0
  batches: 0
  items: 0
workflow:
  - step: start
    loop:
      in: '{{ range(workload.batches) | list }}'
      iterator: batch
      spec: { mode: parallel, max_in_flight: 3 }
    tool:
      kind: playbook
      path: chaos/batch
      timeout: 3600
      args:
        run: '{{ workload.run }}'
        first: '{{ iter.batch * workload.items }}'
        items: '{{ workload.items }}'
    next: quick

  # Long and quick enough to travel in batches.
  - step: quick
    loop:
      in: '{{ range(200) | list }}'
      iterator: item
      spec: { mode: parallel, max_in_flight: 4 }
    tool:
      kind: noop
      result: { n: '{{ iter.item }}' }
    next: hop0

  - step: hop0
    tool:
      kind: noop
      result:
        sum: "{{ start.results | sum(attribute='sum') + quick.results | sum(attribute='n') }}"
    next: hop1

  # The last of these are read ahead.
  - { step: hop1, tool: { kind: noop, result: { sum: '{{ hop0.sum + 1 }}' } }, next: hop2 }
  - { step: hop2, tool: { kind: noop, result: { sum: '{{ hop1.sum + 1 }}' } }, next: hop3 }
  - { step: hop3, tool: { kind: noop, result: { sum: '{{ hop2.sum + 1 }}' } }, next: hop4 }
  - { step: hop4, tool: { kind: noop, result: { sum: '{{ hop3.sum + 1 }}' } }, next: hop5 }
  - { step: hop5, tool: { kind: noop, result: { sum: '{{ hop4.sum + 1 }}' } }, next: hop6 }
  - { step: hop6, tool: { kind: noop, result: { sum: '{{ hop5.sum + 1 }}' } }, next: hop7 }
  - { step: hop7, tool: { kind: noop, result: { sum: '{{ hop6.sum + 1 }}' } }, next: hop8 }
  - { step: hop8, tool: { kind: noop, result: { sum: '{{ hop7.sum + 1 }}' } }, next: hop9 }
  - { step: hop9, tool: { kind: noop, result: { sum: '{{ hop8.sum + 1 }}' } }, next: hop10 }
  - { step: hop10, tool: { kind: noop, result: { sum: '{{ hop9.sum + 1 }}' } }, next: hop11 }
  - { step: hop11, tool: { kind: noop, result: { sum: '{{ hop10.sum + 1 }}' } }, next: hop12 }
  - { step: hop12, tool: { kind: noop, result: { sum: '{{ hop11.sum + 1 }}' } }, next: hop13 }
  - { step: hop13, tool: { kind: noop, result: { sum: '{{ hop12.sum + 1 }}' } }, next: hop14 }
  - { step: hop14, tool: { kind: noop, result: { sum: '{{ hop13.sum + 1 }}' } }, next: hop15 }
  - { step: hop15, tool: { kind: noop, result: { sum: '{{ hop14.sum + 1 }}' } }, next: hop16 }
  - { step: hop16, tool: { kind: noop, result: { sum: '{{ hop15.sum + 1 }}' } }, next: hop17 }
  - { step: hop17, tool: { kind: noop, result: { sum: '{{ hop16.sum + 1 }}' } }, next: hop18 }
  - { step: hop18, tool: { kind: noop, result: { sum: '{{ hop17.sum + 1 }}' } }, next: hop19 }
  - { step: hop19, tool: { kind: noop, result: { sum: '{{ hop18.sum + 1 }}' } }, next: hop20 }
  - { step: hop20, tool: { kind: noop, result: { sum: '{{ hop19.sum + 1 }}' } } }
