-- The runs of the one problem that is being judged. The view has the columns that a condition may use.
CREATE TABLE stored_runs ({parameter_columns}, {metric_columns}, {hidden_columns});
CREATE VIEW runs AS SELECT {usable_columns}
FROM (SELECT {parameters original}, {metrics original}{parameters recent}{metrics recent}
      FROM stored_runs ORDER BY rowid);
