"""What is estimated, its priors and its likelihood, and the search for the mode."""
