"""Tables, workbooks, charts and reports. Private: use the names in `cge`."""
