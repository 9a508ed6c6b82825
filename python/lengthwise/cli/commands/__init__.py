"""One module a command. Each has a click command called `command`, named after the module."""
