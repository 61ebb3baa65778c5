       (SELECT (min(value) + max(value)) / 2.0
        FROM (SELECT $ AS value, row_number() OVER (ORDER BY $) AS place
              FROM stored_runs
              WHERE sweep_id = setting.sweep_id AND series = setting.series AND rho = setting.rho
                    AND position >= 0 AND $ NOT NULL)
        WHERE place IN ((with_$ + 1) / 2, (with_$ + 2) / 2)) AS median_$
