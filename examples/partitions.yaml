# Runs export-partition.yaml once for each partition, then writes a manifest of the files.
# Start `npm run test-api`, then:
#
#   noetl run examples/partitions.yaml --set 'user_ids=[4,5]'
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/partitions

workload:
  api_url: http://127.0.0.1:5555
  user_ids: [1, 2, 3]

workflow:
  - step: export
    loop:
      in: '{{ workload.user_ids }}'
      iterator: user_id
      spec: { mode: parallel, max_in_flight: 2 }
    tool:
      kind: playbook
      path: examples/export-partition # The other playbook's metadata.path.
      args: # Its workload. It sees nothing else of this run.
        api_url: '{{ workload.api_url }}'
        user_id: '{{ iter.user_id }}'
    next:
      arcs:
        - step: manifest
          when: '{{ not error }}' # No manifest unless every partition is there.

  - step: manifest
    tool:
      kind: file
      path: out/posts/manifest.json
      data:
        files: "{{ export.results | map(attribute='file') }}"
        rows: "{{ export.results | sum(attribute='rows') }}"
