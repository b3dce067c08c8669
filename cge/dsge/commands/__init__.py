"""What each Dynare statement does."""
