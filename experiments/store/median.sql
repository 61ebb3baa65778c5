       -- Before 3.27 SQLite gives NULL for the window function here. The second form needs none:
       -- it writes the runs' ids in order, 20 characters each, and cuts out the middle one or two.
       ifnull((SELECT (min(value) + max(value)) / 2.0
               FROM (SELECT $ AS value, row_number() OVER (ORDER BY $) AS place {of_setting $})
               WHERE place IN ((_with_$ + 1) / 2, (_with_$ + 2) / 2)),
              (SELECT (min($) + max($)) / 2.0
               FROM (SELECT group_concat(printf('%20d', run_id), '') AS _ordered_ids
                     FROM (SELECT run_id {of_setting $} ORDER BY $ LIMIT -1))
               CROSS JOIN stored_runs
               WHERE run_id IN (0 + substr(_ordered_ids, (_with_$ - 1) / 2 * 20 + 1, 20),
                                0 + substr(_ordered_ids, _with_$ / 2 * 20 + 1, 20))))
