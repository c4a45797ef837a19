"""The subcommands of `plot`. They are imported only when `plot` runs."""
