"""States what was run, from the model that was solved.

`changes`, `closure`, `elasticities` and `sections` each give some of a scenario's statements, and `gathering`
puts them together. The report's tables, the workbook's sheets and `Results.assumptions` are made from those.
"""
