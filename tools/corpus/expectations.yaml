# What each playbook of the corpus must do. Every file must validate; one that needs no outside service must
# also complete, with no step reporting that a check of its own failed. Entries add to that.
#
#   files      `DIALECTS/NAME`, or a list of them. DIALECTS is `*` or a comma list, and NAME is the end of the
#              path less `.yaml`. All the entries that cover a file apply.
#   values     `step.path: value`. A map may have more keys, `length` is a list's size, a text between slashes
#              is a regular expression, and `<id>` stands for the execution id.
#   unreached  Steps that must not run.
#   rows       `query: rows`, asked of the run's database afterwards.
#   varies     Paths whose values depend on chance or on timing, and so are not compared between a cluster's run
#              and the local one. `*` stands for any part. Ids, times, durations and addresses need no entry.
#
# These need a `reason`:
#
#   payload    Inputs for the run.
#   setup      SQL to run first, after any playbook that creates the tables which the file uses.
#   invalid    An exception: the message of each validation error.
#   fails      An exception: the `step` at which the run fails, with the error's `code` or `message`.
#   verdicts   An exception: the steps or paths that report a failed check of their own.

# Control flow

- files: '*/hello_world'
  values: { test_step.data.message: Hello World }

- files: '*/test_start_with_action'
  values:
    start.data.input: { test_value: hello }
    process.data: { from_start: true, processed: true }

- files: '*/test_end_with_action'
  values: { end.data: { cleaned_up: true, table: temp_session_12345 } }

- files: '*/control_flow_workbook'
  values: { eval_flag: { is_hot: true, message: hot }, hot_task_a.who: A, hot_task_b.who: B }
  unreached: [cold_path, cold_task]

- files: case,arcs/v2_comprehensive_test
  reason: The branch depends on a random number from 1 to 20, so the threshold is set below them all.
  payload: { threshold: 0 }
  values: { summarize: { processing_path: high, completed: true } }
  unreached: [process_low]
  varies: [start.random_value, process_high, summarize.original_value, summarize.final_result]

- files: io/comprehensive_test
  reason: The branch depends on a random number from 1 to 20, so the threshold is set at the highest.
  payload: { threshold: 20 }
  values: { summarize: { processing_path: low, completed: true } }
  unreached: [process_high]
  varies: [start.random_value, process_low, summarize.original_value, summarize.final_result]

- files: io/fanout_reduce_phase6
  values:
    { normalize_customer.normalized: true, enrich_customer.enriched: true, reduce_customer.reduced: true }

- files: io/atomic_item_context
  values: { consumer.consumed: AAA_KEEP }

# Variables

- files: '*/test_vars_simple'
  values: { get_var: { value: 42, verification: true } }

- files: '*/test_vars_api'
  values: { verify_vars_accessible: { verification: passed, user_id: 999, score: 85 } }

- files: '*/test_vars_block'
  values: { verify_vars.received_values: { first_user_id: 123, user_count: 2, data_source: test_db } }

- files: arcs,io/test_transient
  values:
    test_get_var.data: { counter: 0, config: { timeout: 30, retries: 3 } }
    verify_updates.all_checks_passed: true

# Loops

- files: case,arcs/v2_loop_test
  values:
    start.stats: { total: 5, success: 5, failed: 0 }
    start.results.4: { number: 5, doubled: 10, index: 4 }
    user_loop.results: [{ category: senior }, { category: junior }, { category: senior, index: 2 }]
    end.test_passed: true

- files: '*/test_loop_instance_isolation/playbook'
  values:
    verify_results.users_results.results: [{ id: 1 }, { id: 2 }]
    verify_results.products_results.results: [{ id: 101 }, { id: 102 }]

- files: arcs,io/heavy_loop_aggregation
  values:
    aggregate_results.summary.total_processed: 100
    aggregate_results.metrics: { even_items: 50, total_computed_value: 990000 }
    end.all_passed: true
  varies: ['*.performance']

- files: io/actions_test
  reason: >-
    Broken upstream. The loop writes `iter.loop_result` and the next step reads `ctx.loop_results`, which
    nothing sets, so it adds up an empty list.
  verdicts: [verify.success, end.success]
  values:
    process_loop.results: [{ doubled: 20 }, { doubled: 40 }, { doubled: 60 }]
    aggregate.count: 0
    helper.helper_called: true

- files: io/reference_chain_loop_stress
  values: { finalize: { processed_total: 382, pages_fetched: 16, chain_contract_ok: true } }

# HTTP, retries and paging

- files: io/simple_http
  values: { process.data.args: { test: hello }, end.status: done }

- files: '*/http_retry_with_stop'
  values: { start: { status_code: 200, data: { url: /httpbin.get$/ } } }

- files: '*/retry_simple_config'
  values:
    { boolean_retry.status_code: 200, integer_retry.status_code: 200, full_config_retry.status_code: 200 }

- files: case/test_pagination_basic
  reason: >-
    Broken upstream. The checking tool has two `args` keys. The later one wins and nests the pages under a
    name that the code does not look for, so it counts no items.
  fails: { step: validate_results, code: PY_AssertionError }
  values: { fetch_all_assessments.value.length: 35, fetch_all_assessments.value.34.id: 35 }

- files: arcs/test_pagination_basic
  values: { validate_results: { total_items: 35, first_id: 1, last_id: 35 } }

- files: io/test_pagination_basic
  values: { validate_results: { started: 5, completed: 5, active: 0 } }
  varies: [run_probes.results, '*.max_active']

- files: case/test_pagination_cursor
  reason: Broken upstream. A line of YAML is indented into the end of the Python code, which then does not parse.
  fails: { step: validate_results, code: PY_IndentationError }
  values: { fetch_all_events.value.length: 35, fetch_all_events.value.34.id: 35 }
  varies: [validate_results.error.traceback]

- files: arcs,io/test_pagination_cursor
  values: { validate_results: { total_events: 35, first_id: 1, last_id: 35 } }

- files: '*/test_pagination_offset'
  values: { validate_results.total_users: 35 }

- files: case/test_pagination_offset
  reason: Broken upstream. The only statement of its last step is indented, so that code does not parse.
  fails: { step: end, code: PY_IndentationError }

- files: '*/test_pagination_retry'
  values: { validate_results: { total_items: 35, retry_worked: true } }

- files: arcs,io/test_pipeline_simple
  values: { report_result: { status: passed, pipeline_result: { items_processed: 5 } } }

- files: arcs,io/test_pipeline_error_handling
  reason: Meant to fail. Its last test answers a 401 with `fail`, and the one arc out of that step is no handler.
  fails: { step: test_fail_auth, code: HTTP_401 }
  values:
    test_retry_transient: { status: passed, items_received: 10 }
    test_rate_limit: { status: passed, items_received: 10 }
    test_skip_transform: { status: passed, skipped: true }
  unreached: [generate_report]

# Postgres and DuckDB

- files: '*/broken_sql'
  reason: Meant to fail. A comma stands between its last column and FROM.
  fails: { step: verify_pg_data, code: PG_42601 }
  unreached: [end]

- files: '*/should_error_tool_is_required'
  reason: Meant to fail. It inserts into a table of a schema that nothing creates.
  fails: { step: insert_report, code: PG_42P01 }

- files: '*/postgres_retry_connection'
  values: { start.rows: [{ test_value: 1 }] }

- files: '*/postgres_jsonb_test'
  values:
    query_jsonb_data.command_0.rows: [{ profile: { age: 30 } }, { theme: light }, { user_id: 3 }]
    query_jsonb_data.command_3.rows: [{ user_id: 1 }, { user_id: 3 }]
    update_jsonb_data.command_2.rows:
      - { profile: { preferences: { theme: auto } } }
      - { profile: { verified: true } }
    test_truncate.command_1.rows: [{ count_before_truncate: 4 }]
    validate_and_cleanup.validations.query_commands_executed: true
  unreached: [cleanup]

- files: case,arcs/v2_postgres_test
  reason: >-
    Broken upstream. Its query of the server's own catalog names no credential, and the step after it takes
    the result for a bare list of rows, which it is in no dialect.
  fails: { step: start, message: /credential|auth/ }

- files: ['case,arcs/v2_duckdb_test', io/duckdb_test]
  reason: >-
    Broken upstream. It takes the query's result for a bare list of rows, which it is in no dialect, and
    reports an error on finding a map.
  fails: { step: process, code: STATUS_ERROR }
  values: { start.rows: [{ age: 30 }, { age: 35 }] }

# Sinks

- files: '*/iterator_save_test'
  rows:
    SELECT id, execution_id, item_value FROM iterator_save_test ORDER BY id:
      [['<id>:item1', <id>, 100], ['<id>:item2', <id>, 200], ['<id>:item3', <id>, 300]]

- files: classic,case,arcs/json_serialization_save
  values:
    verify_save.rows:
      - id: 1
        payload: &document { number_field: 42, nested_object: { key2: value2 }, array_field: [1, 2, 3, 4, 5] }

# These save `output.data`, which is the task's whole value, with the `data` key that the code put in it.
- files: io/json_serialization_save
  values: { verify_save.rows: [{ id: 1, payload: { data: *document } }] }

- files: '*/http_to_postgres_direct'
  values: { show_count.rows: [{ records: 100 }] }
  rows:
    SELECT data FROM http_to_postgres_direct WHERE id = 100:
      - [{ id: 100, userId: 10, body: "first line of post 100\nsecond line of post 100" }]

- files: '*/http_iterator_save_postgres'
  values: { validate_data: { status: success, counts: { actual_total: 3 } } }
  rows:
    SELECT city_name, temperature, latitude, http_status FROM http_iterator_save_test ORDER BY 1:
      [[Berlin, 16.2, 52.52, 200], [London, 16.5, 51.5074, 200], [Paris, 17.3, 48.8566, 200]]

- files: io/weather_loop
  reason: No playbook creates the table that it saves to.
  setup: >-
    CREATE TABLE weather_monitoring_summary
    (execution_id text, total_cities int, alerts_triggered int, summary_data jsonb, created_at timestamptz)
  rows:
    SELECT execution_id, total_cities, alerts_triggered FROM weather_monitoring_summary: [[<id>, 3, 0]]
    SELECT summary_data->'weather_data' FROM weather_monitoring_summary:
      - [[{ temperature: 20.7 }, { temperature: 19.8 }, { city: London, temperature: 16.5 }]]

- files: '*/create_tables'
  rows:
    SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1:
      [[simple_test_flat], [simple_test_nested], [test_summary]]

- files: '*/save_simple_test'
  rows:
    SELECT test_id, test_value FROM simple_test_flat: [['100', 42]]

- files: classic/save_simple_test
  reason: Broken upstream. Its second sink writes three columns that `create_tables` does not give the table.
  fails: { step: postgres_nested_test, code: PG_42703 }

- files: case,arcs,io/save_simple_test
  rows:
    SELECT test_id, test_data, test_execution FROM simple_test_nested:
      [['200', { value: 42.5, nested_indicator: true }, <id>]]

- files: '*/save_all_storage_types'
  values: { initialize_test_data.data.execution_id: <id> }
  rows:
    SELECT test_id, test_value FROM simple_test_flat: [[<id>, 55000]]
    SELECT test_id, test_data FROM simple_test_nested: [[<id>_nested, { value: 58000 }]]
    SELECT summary_type FROM test_summary: [[department_stats]]

- files: classic/save_all_storage_types
  reason: Broken upstream. The code of its Python sink is indented further after the imports and does not parse.
  fails: { step: test_python_save, code: PY_IndentationError }

- files: case,arcs,io/save_all_storage_types
  values: { test_completion.data.total_save_operations: 7 }

- files: '*/save_edge_cases'
  values:
    test_empty_data: { empty_string: '', empty_list: [], zero_value: 0, false_value: false, none_value: null }
  rows:
    SELECT integer_field, float_field, boolean_field, null_field, list_field::jsonb FROM test_mixed_types:
      [[12345, 3.14159, true, null, [1, 2, 3, mixed, true]]]
    SELECT quotes, sql_injection, newlines, backslashes, json_string::jsonb FROM test_special_chars:
      - - /'single' .* "double"/
        - /^'; DROP .*; --$/
        - /1\n.*2\r\n.*3$/
        - /^C:\\path\\to\\file$/
        - { value: 123 }

- files: classic/save_edge_cases
  reason: Broken upstream. The code of its first Python sink leaves a loop at a new indentation and does not parse.
  fails: { step: test_empty_data, code: PY_IndentationError }

- files: case,arcs,io/save_edge_cases
  values: { test_completion_summary.test_status: completed }

- files: classic,case/save_edge_cases
  rows:
    SELECT unicode FROM test_special_chars: [[/αβγ.*中.*🚀/]]

- files: arcs,io/save_edge_cases
  values: { test_large_payload.rows: [{ record_count: 100, execution_id: <id> }] }

# Sub-playbooks and batches

- files: '*/user_profile_scorer'
  values: { finalize_result: { profile_score: 15.8, score_category: Junior } }

- files: '*/playbook_composition'
  values: { end.users_processed: 4 }
  rows:
    SELECT profile_score, score_category, execution_id FROM user_profile_results ORDER BY user_name:
      [[16.2, Junior, <id>], [16.7, Junior, <id>], [15.6, Junior, <id>], [21.2, Junior, <id>]]

- files: classic,case/playbook_composition
  values: { validate_results.valid_users: 4, end.validation_passed: true }

- files: arcs,io/playbook_composition
  reason: >-
    Broken upstream. The sink became a second task, so an item's value is now that of the INSERT, but the
    check still looks for the score at the top of it.
  verdicts: [validate_results, end.validation_passed]
  values: { process_users.results.0.save_profile.profile_score: 16.2 }

- files: arcs/traveler_batch_enrichment_in_step
  values:
    summarize.execution: { batch_worker_iterations: 20, batch_worker_failed_iterations: 0 }
    summarize.data: { stored_rows: 2000, missing_rows: 0, successful_http_calls: 2000, valid_rows: 2000 }

- files: io/traveler_batch_enrichment_in_step
  values:
    summarize.execution: { batch_worker_iterations: 4, batch_worker_failed_iterations: 0 }
    summarize.data: { stored_rows: 120, missing_rows: 0, successful_http_calls: 120, valid_rows: 120 }

- files: arcs,io/traveler_batch_enrichment_chunk_worker
  reason: It works on the rows of a calling execution, so it is given some.
  setup: INSERT INTO traveler_batch_source SELECT 'caller', n, 'user' || n || '''s' FROM generate_series(1, 3) n
  payload: { parent_execution_id: caller, offset: 1 }
  values: { summarize: { batch_count: 2, transformed_count: 2, failed_count: 0 } }
  rows:
    SELECT normalized_name, profile_status FROM traveler_batch_results WHERE execution_id = 'caller' ORDER BY 1:
      [[USER2'S, 200], [USER3'S, 200]]

- files: io/heavy_payload_pipeline_in_step
  reason: A stress test, cut from 240 items to 24 and run in its direct mode; its parallel twin runs the other.
  payload: { seed_rows: 24, execution_mode: direct_stress }
  values:
    summarize.execution: { loop_iterations: 24, failed_iterations: 0 }
    summarize.data: { direct_mode_rows: 24, missing_rows: 0, successful_http_calls: 24 }
  unreached: [run_batch_workers]
  varies: ['*.fetch_detail._size_bytes']

- files: io/heavy_payload_pipeline_in_step_parallel
  reason: A stress test, cut from 240 items to 24, still in six batches.
  payload: { seed_rows: 24, batch_size: 4 }
  values:
    summarize.execution: { loop_iterations: 6, failed_iterations: 0 }
    summarize.data: { chunked_mode_rows: 24, missing_rows: 0, successful_http_calls: 24, max_batch_number: 6 }
  unreached: [run_direct_stress]

- files: io/heavy_payload_pipeline_chunk_worker
  reason: It works on the rows of a calling execution, so it is given some.
  setup: INSERT INTO heavy_payload_source SELECT 'caller', n, 'key' || n FROM generate_series(1, 2) n
  payload: { parent_execution_id: caller }
  values: { summarize: { batch_count: 2, loop: { total: 2, failed: 0 } } }
  rows:
    SELECT item_key, http_status, request_bytes FROM heavy_payload_results WHERE execution_id = 'caller' ORDER BY 1:
      [[key1, 200, 262144], [key2, 200, 262144]]

- files: io/parallel_distributed_claim_regression_worker
  reason: Its tables come from a parent that cannot be run here, and its pause is cut from 130 s to 1 s.
  setup: &stress-tables >-
    CREATE TABLE stress_test_items AS SELECT n item_id, n % 3 group_id, 'p' payload FROM generate_series(1, 60) n;
    CREATE TABLE stress_test_results (item_id int PRIMARY KEY, result_data jsonb, processed_at timestamptz);
    CREATE TABLE stress_test_batch_runs
    (batch_offset int PRIMARY KEY, runs int, last_execution_id text, updated_at timestamptz)
  payload: { worker_delay_seconds: 1 }
  values: { summarize.processed: 50 }
  rows:
    SELECT batch_offset, runs, last_execution_id FROM stress_test_batch_runs: [[0, 1, <id>]]
    SELECT count(*), max(item_id) FROM stress_test_results: [[50, 50]]

- files: io/server_oom_stress_chunk_worker_v2
  reason: Its tables come from a parent that cannot be run here.
  setup: *stress-tables
  values: { summarize.batch_count: 50 }
  rows:
    SELECT count(*), max(item_id) FROM stress_test_results: [[50, 50]]

- files: io/state_report_synthetic_load_worker
  reason: Its tables come from a parent that cannot be run here.
  setup: >-
    CREATE TABLE synthetic_state_report_load_items AS
    SELECT n item_id, n % 3 group_id, 'p' payload FROM generate_series(1, 60) n;
    CREATE TABLE synthetic_state_report_load_results
    (item_id int PRIMARY KEY, result_data jsonb, processed_at timestamptz)
  values: { summarize.upserted_count: 50 }
  rows:
    SELECT count(*), max(item_id) FROM synthetic_state_report_load_results: [[50, 50]]

# Work queues

- files: io/test_pft_flow
  reason: A stress test, cut from ten facilities to two.
  payload: { num_facilities: 2 }
  values: { end.rows: [{ status: completed, check_status: passed }] }
  rows:
    SELECT assessments_done, demographics_done, mds_details_done FROM pft_test_validation_log:
      [[1000, 1000, 1000], [1000, 1000, 1000]]
    SELECT status, count(*), max(attempt_count) FROM pft_test_work_batch_queue GROUP BY 1: [[done, 480, 1]]
  varies: [process_pft_action_batches.results]

- files: io/test_pft_flow_v2
  reason: A stress test against a rate limit, cut from ten facilities of 1,000 patients to two of 15.
  payload: { num_facilities: 2, patients_per_facility: 15 }
  values: { end.rows: [{ status: completed, check_status: passed }] }
  rows:
    SELECT assessments_done, demographics_done, mds_details_done >= 5 * 15 FROM pft_test_validation_log:
      [[15, 15, true], [15, 15, true]]
    SELECT status, count(*), max(attempt_count) FROM pft_test_patient_work_queue GROUP BY 1: [[done, 150, 1]]
  varies: ['fetch_*.results']

- files: io/test_pft_page_continuation
  values: { verify_pages.rows: [{ status: passed, records_fetched: 82, complete_pairs: 40 }] }
  # The claim's UPDATE returns its rows in no set order.
  varies: [fetch_pages.results]

# Large results

- files: io/test_large_tabular_result
  values: { start.rows.length: 1200, done.tabular_externalized: true }

- files: io/test_resolve_by_urn
  values: { done: { row_count: 1200, deep_id: 1100, test_passed: true } }

- files: arcs,io/test_large_result_extraction
  values: { check_extraction: { count: 500, externalized: true, preview_available: true, test_passed: true } }

- files: arcs,io/test_output_select
  values:
    verify_extracted_fields: { count_received: 1000, total_size_received: 200000, was_externalized: true }
    process_full_data: { total_items: 1000, active_items: 1000, first_item_id: 0 }
    summary.test_result: PASSED

- files: arcs,io/test_storage_tiers
  values:
    final_summary.lazy_loading: PASSED
    final_summary.load_details: { kv_count: 500, large_count: 5000 }
    verify_storage_tiers.summary: { inline_correct: true, kv_correct: true }
    verify_storage_tiers.tier_results.large_storage: { externalized: true, store: object, bytes: 15000000 }

- files: arcs/test_storage_tiers
  values: { final_summary.test_result: PASSED }

- files: io/test_storage_tiers
  reason:
    It wants results above 1 MiB to be on a `disk` or in a bucket, but configures no bucket. Ours stay with the
    run, which locally is in memory, and report the tier `object`. Each of them loads.
  verdicts: [verify_storage_tiers, final_summary]
  values: { verify_storage_tiers.tier_results.disk: { externalized: true, store: object } }

# NATS

- files: arcs,io/test_nats_kv
  values:
    kv_put: { status: success, bucket: sessions, key: test_session_123, revision: 1 }
    kv_get.value: { user_id: 1, email: test@example.com, is_active: true }
    kv_delete.status: success
