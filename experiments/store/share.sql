       -- A share of the runs, with Wilson's 95% interval.
       1.0 * _$ / runs AS share_$,
       CASE _$ WHEN 0 THEN 0.0 ELSE (_$ + {z2} / 2 - {half_width $}) / (runs + {z2}) END AS $_low,
       CASE _$ WHEN runs THEN 1.0 ELSE (_$ + {z2} / 2 + {half_width $}) / (runs + {z2}) END AS $_high
