"""Social accounting matrices: read, classify, check, balance, aggregate."""
