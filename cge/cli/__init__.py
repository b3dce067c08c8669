"""The `cge` command. Private."""
