"""One module for each command. Its function `command` becomes `cdodash <module name>`.

Only the module of the command that is run is imported.
"""
