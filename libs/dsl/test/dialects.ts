/** Valid playbooks that between them use most of the language. */
export const DIALECTS = {
  classic: `
apiVersion: noetl.io/v1
kind: Playbook
metadata: {name: classic, path: samples/classic}
workload: {towns: [Oslo, Lima], base: "http://127.0.0.1"}
workbook:
  - {name: double, tool: python, code: "result = n * 2", args: {n: 1}, assert: {expects: [n]}}
workflow:
  - step: start
    next:
      - {when: "{{ workload.towns }}", then: [{step: each, with: {limit: 2}}]}
      - else: [{step: end}]
  - step: each
    type: iterator
    collection: "{{ workload.towns }}"
    element: town
    where: "{{ town != 'Rome' }}"
    order_by: town
    chunk: 1
    task: {tool: http, endpoint: "{{ base }}/{{ town }}", retry: {max_attempts: 2, stop_when: "{{ success }}"}}
    sink: {tool: postgres, table: towns, mode: upsert, data: {rows: "{{ result }}"}}
    next: twice
  - {step: twice, tool: workbook, name: double, next: end}
  - step: end
`,
  case: `
apiVersion: noetl.io/v2
kind: Playbook
metadata: {name: case}
keychain:
  - {name: api, kind: bearer, token: abc}
workflow:
  - step: start
    tool: {kind: http, url: "http://127.0.0.1", params: {page: 1}}
    vars: {first: "{{ result.id }}"}
    case:
      - when: "{{ event.name == 'call.done' and response.more }}"
        then:
          - collect: {path: data, into: rows, strategy: extend}
          - retry: {params: {page: "{{ response.page + 1 }}"}}
      - when: "{{ error is defined }}"
        then: {fail: {message: "{{ error }}"}, log: gave up}
      - else:
          - set: [{name: done, value: true}]
            result: {from: response.data}
            sink: {name: kept, data: "{{ rows }}"}
            next: [{step: child, args: {n: "{{ vars.first }}"}}]
  - step: child
    loop: {in: [1, 2], iterator: n, mode: parallel}
    tool: {kind: playbook, path: samples/classic, args: {n: "{{ n }}"}}
`,
  arcs: `
apiVersion: noetl.io/v2
kind: Playbook
metadata: {name: arcs}
executor: {profile: local, requires: {tools: [shell]}, spec: {entry_step: pages, final_step: tidy}}
workflow:
  - step: pages
    spec: {policy: {admit: {rules: [{when: "{{ true }}", then: {allow: true}}]}}}
    tool:
      - name: fetch
        kind: http
        url: "http://127.0.0.1/{{ iter.page | default(1) }}"
        spec:
          policy:
            rules:
              - {when: "{{ outcome.status == 'error' }}", then: {do: retry, attempts: 2, backoff: linear}}
              - {when: "{{ outcome.result.more }}", then: {do: jump, to: fetch, set_iter: {page: 2}}}
              - else: {then: {do: continue}}
      - count: {kind: python, code_b64: cmVzdWx0ID0gMQ==}
    set_ctx: {total: "{{ pages.results.count }}"}
    next: {spec: {mode: exclusive}, arcs: [{step: tidy, when: "{{ ctx.total > 0 }}"}]}
  - step: tidy
    tool: {kind: shell, cmds: ["echo done"]}
`,
  io: `
apiVersion: noetl.io/v2
kind: Playbook
metadata: {name: io}
workflow:
  - step: start
    loop:
      cursor: {kind: postgres, auth: db, claim: "SELECT {{ __frame_max_rows }}"}
      iterator: row
      spec: {mode: cursor, max_in_flight: 2, frame: {max_rows: 5, process: row}}
    tool:
      - {name: look, kind: http, input: {url: "http://127.0.0.1/{{ row.id }}"}, set: {iter.seen: "{{ output.data }}"}}
    set: {ctx.finished: true}
    output: {inline_max_bytes: 10}
    next: {arcs: [{step: report, set: {ctx.note: ok}}]}
  - step: report
    tool: {kind: noop, result: "{{ line }}", iterator: {items: [a], item: line}}
`,
};
