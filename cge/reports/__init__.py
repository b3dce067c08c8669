"""What a reader sees of results: tables, workbooks, charts, reports and the terminal's lines."""
