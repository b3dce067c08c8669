"""The records in which a block declares what it adds: parameters, taxes, results, nests and closures.

Validation of study files, `cge.choices`, the page, the report and the manual's tables are derived from them.
"""
