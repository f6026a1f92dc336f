# Fetches two sources at once, retries what fails for a moment, and joins the branches.
# Start `npm run test-api`, then:
#
#   noetl run examples/fan-out.yaml
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/fan-out

workload:
  api_url: http://127.0.0.1:5555
  pages: [1, 2, 3, 4]

workflow:
  - step: start
    next:
      spec: { mode: inclusive } # Every arc that matches, not only the first.
      arcs:
        - step: users
        - step: items

  - step: users
    tool:
      kind: http
      url: '{{ workload.api_url }}/api/v1/users'
      params: { limit: 100 }
      spec: &retry_when_it_may_help
        policy:
          rules:
            - when: '{{ output.error.retryable }}' # A timeout, a lost connection, 429 or 5xx.
              then: { do: retry, attempts: 4, backoff: exponential, delay: 0.2, jitter: true }
    next: combine

  - step: items
    loop:
      in: '{{ workload.pages }}'
      iterator: page
      spec: { mode: parallel, max_in_flight: 3 }
    tool:
      kind: http
      url: '{{ workload.api_url }}/api/v1/flaky'
      params:
        page: '{{ iter.page }}'
        fail_on: 2,3 # The test API fails the first request for these pages.
      spec: *retry_when_it_may_help
    next: combine

  # Both branches lead here, so this step waits for both and runs once.
  - step: combine
    when: '{{ items.stats.failed == 0 }}' # A loop routes on even if some of its items failed.
    tool:
      kind: noop
      result:
        users: '{{ users.data.users | length }}'
        items: "{{ items.results | map(attribute='data.data') | map('length') | sum }}"
