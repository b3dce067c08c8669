"""The report and the workbook of a Dynare file."""
