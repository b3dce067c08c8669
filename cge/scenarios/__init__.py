"""Study files, shocks and runs. Private: use the names in `cge`."""
