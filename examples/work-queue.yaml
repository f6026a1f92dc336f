# Drains a queue kept in Postgres. Several runs can share it, and a later run picks up what one left.
# Start `npm run test-api`, point credentials/demo_db.json at your database, then:
#
#   noetl run examples/work-queue.yaml --credentials examples/credentials
apiVersion: noetl.io/v2
kind: Playbook
metadata:
  path: examples/work-queue

workload:
  api_url: http://127.0.0.1:5555
  jobs: 20

workflow:
  - step: enqueue
    tool:
      kind: postgres
      auth: demo_db
      command: |
        CREATE TABLE IF NOT EXISTS post_queue (
          post_id int PRIMARY KEY, claimed_at timestamptz, done_at timestamptz, comments int
        );
        INSERT INTO post_queue (post_id) SELECT generate_series(1, :jobs::int) ON CONFLICT DO NOTHING;
      params:
        jobs: '{{ workload.jobs }}'
    next: drain

  - step: drain
    loop:
      # Each of three slots claims up to five rows, works through them and claims again, until none is left.
      # A claim lapses after ten minutes, which frees the rows of a run that died.
      cursor:
        kind: postgres
        auth: demo_db
        claim: |
          WITH free AS MATERIALIZED (
            SELECT post_id FROM post_queue
            WHERE done_at IS NULL AND (claimed_at IS NULL OR claimed_at < now() - interval '10 minutes')
            ORDER BY post_id LIMIT {{ __frame_max_rows }} FOR UPDATE SKIP LOCKED
          )
          UPDATE post_queue SET claimed_at = now() FROM free WHERE post_queue.post_id = free.post_id
          RETURNING post_queue.post_id
      iterator: job
      spec:
        mode: cursor
        max_in_flight: 3
        frame: { max_rows: 5 }
    tool:
      - name: fetch
        kind: http
        url: '{{ workload.api_url }}/jsonplaceholder/posts/{{ iter.job.post_id }}/comments'
      - name: finish
        kind: postgres
        auth: demo_db
        command: UPDATE post_queue SET done_at = now(), comments = :comments WHERE post_id = :post_id
        params:
          post_id: '{{ iter.job.post_id }}'
          comments: '{{ fetch.data | length }}'
    next: report

  - step: report
    tool:
      kind: noop
      result: '{{ drain.stats }}'
