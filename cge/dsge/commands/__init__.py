"""The commands that calibrate, check and simulate a model, and the record that declares any command.

Each command is declared with `record.command`, on its handler. `cge.dsge.registry` lists their modules.
"""
