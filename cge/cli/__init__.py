"""The `cge` command. Private.

`main` gathers the subcommands, each in a module of its own, and turns errors into exit statuses.
"""
