"""The public functions, a module or folder each. A command chains jobs and names its formats."""
