"""Our results beside a paper's, claim by claim."""
