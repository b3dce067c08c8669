"""Replications set our results beside a paper's, claim by claim.

`api` offers `replicate` and the list of `REPLICATIONS`. Each paper has a module whose `study()` returns a
`study.Study`, which `documents` writes out.
"""
