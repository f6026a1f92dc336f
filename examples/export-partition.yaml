# Exports one user's posts as JSON Lines. partitions.yaml calls it, and it runs alone too:
#
#   noetl run examples/export-partition.yaml --set user_id=7
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/export-partition

workload:
  api_url: http://127.0.0.1:5555
  user_id: 1

workflow:
  - step: fetch
    tool:
      kind: http
      url: '{{ workload.api_url }}/jsonplaceholder/posts'
      params:
        userId: '{{ workload.user_id }}'
    set:
      ctx.file: out/posts/user_id={{ workload.user_id }}/posts.jsonl
    next: write

  - step: write
    tool:
      kind: file
      path: '{{ ctx.file }}'
      data: '{{ fetch.data }}'
    next: report

  # The value of the last step is what the caller gets.
  - step: report
    tool:
      kind: noop
      result:
        file: '{{ ctx.file }}'
        rows: '{{ fetch.data | length }}'
