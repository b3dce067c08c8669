"""One scenario on its compiled model: its shocks, its targets and its outcome."""
