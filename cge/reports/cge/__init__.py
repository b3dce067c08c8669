"""What a reader sees of a CGE run: findings, charts, tables, the report and the workbook.

`output` writes the files. `view` gives a run its labels and units in one language, `page` and `sheets` put
the report and the workbook together, and most other modules make one section each.
"""
