(          -- Some builds of SQLite have no sqrt(), so Heron's iteration finds the square root.
           WITH RECURSIVE heron(square, root) AS (
               SELECT {z2} * (1.0 * _$ * (runs - _$) / runs + {z2} / 4), runs + {z2}
               UNION ALL
               SELECT square, (root + square / root) / 2 FROM heron
               WHERE (root + square / root) / 2 < root)
           SELECT min(root) FROM heron)
