"""One module for each command. Its function `command` becomes `cdodash <module name>`.

Every module here is imported on every run, so each imports Dash or pandas inside its function.
"""
