-- With a NULL, the tables that are for users. With some SQL, the columns of the tables that it names.
SELECT DISTINCT iif(?1 IS NULL, source.name, field.name)
FROM sqlite_master AS source, pragma_table_info(source.name) AS field
WHERE source.type IN ('table', 'view')
      AND iif(?1 IS NULL, source.name NOT GLOB 'stored_*' AND source.name NOT GLOB 'sqlite_*',
              lower(?1) || ' ' GLOB '*[^a-z_]' || source.name || '[^a-z_]*')
