"""The [money] section of a study, and the role that it gives each institution, instrument and holding.

`settings` is the section as typed. `resolving` checks it against the SAM and gives the `roles`, from which
the blocks on expectations, the central bank, banks, money demand and public debt state their equations.
"""
