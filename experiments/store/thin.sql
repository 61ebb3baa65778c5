-- Cuts the traces of up to {batch_size} runs of the sweeps in temp.chosen down to its `detail`,
-- which is 0 for none and 1 for sparse. The last statement's changes are the deleted rows.
CREATE TEMP TABLE batch (run_id INTEGER PRIMARY KEY, detail, first_rise, last_k);
INSERT INTO batch
SELECT run_id, chosen.detail,
       (SELECT min(k) FROM stored_iterations WHERE run_id = run.run_id AND rise),
       (SELECT max(k) FROM stored_iterations WHERE run_id = run.run_id)
FROM chosen JOIN stored_sweeps USING (name) JOIN stored_runs AS run USING (sweep_id)
WHERE run.detail > chosen.detail
LIMIT {batch_size};

UPDATE stored_runs SET detail = (SELECT detail FROM batch WHERE run_id = stored_runs.run_id)
WHERE run_id IN (SELECT run_id FROM batch);

UPDATE stored_sweeps
SET trace = (SELECT CASE detail WHEN 0 THEN 'none' ELSE 'sparse' END FROM chosen)
WHERE name IN (SELECT name FROM chosen) AND trace <> 'none';

DELETE FROM claims;

DELETE FROM stored_iterations
WHERE run_id IN (SELECT run_id FROM batch)
      AND (SELECT NOT (detail AND (is_sparse_step(k) OR k IS first_rise OR k = last_k))
           FROM batch WHERE run_id = stored_iterations.run_id);
