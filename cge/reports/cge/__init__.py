"""What a reader sees of a CGE run: findings, charts, tables, the report and the workbook."""
