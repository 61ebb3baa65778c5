-- If ?1 is NULL, this lists the tables that are for users. If it is the text of a query, it lists
-- the columns of the tables that the query names.
SELECT DISTINCT CASE WHEN ?1 IS NULL THEN source.name ELSE field.name END
FROM (SELECT type, name FROM sqlite_master UNION ALL SELECT type, name FROM sqlite_temp_master)
         AS source,
     pragma_table_info(source.name) AS field
WHERE source.type IN ('table', 'view')
      AND CASE WHEN ?1 IS NULL THEN source.name NOT GLOB 'stored_*' AND source.name NOT GLOB 'sqlite_*'
               ELSE lower(?1) || ' ' GLOB '*[^a-z_]' || source.name || '[^a-z_]*' END
