"""Infers the kind and the owner of each account, for a SAM that comes without an accounts table.

`vocabulary` and `hints` say what the names suggest. `circuit` and `roles` say what the payments suggest.
`kinds` combines the two, and gives a reason wherever it is unsure.
"""
