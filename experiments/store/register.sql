-- Saves a sweep, and changes no row if it is as it was. A merge does not know ?10, so the stored
-- one stays as long as the path does.
INSERT INTO stored_sweeps (name, description, path, config, overrides, trace, planned, plan_hash,
                           first_run_id, __path_from_db)
VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)
ON CONFLICT (name) DO UPDATE
SET (description, path, config, overrides, trace, planned, plan_hash, first_run_id)
    = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9),
    __path_from_db = ifnull(?10, CASE path WHEN ?3 THEN __path_from_db END)
WHERE (path, config, overrides, plan_hash) <> (?3, ?4, ?5, ?8) OR __path_from_db <> ?10
