SELECT *, dl_z + dl_x + dl_u AS dl FROM iterations WHERE run_id = ? ORDER BY k
