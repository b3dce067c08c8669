"""Every Dynare command, by name. To add one, declare it in a module of its own and import that module here.

Each of these modules is imported for every file, so it leaves any slow import to its handlers.
"""

import cge.dsge.commands.blocks
import cge.dsge.commands.checks
import cge.dsge.commands.definitions
import cge.dsge.commands.foresight
import cge.dsge.commands.not_run
import cge.dsge.commands.occbin
import cge.dsge.commands.stoch_simul
import cge.dsge.estimation.commands
import cge.dsge.estimation.statements
import cge.dsge.policy.commands
import cge.dsge.policy.planner_commands  # noqa: F401
from cge.dsge.commands.record import COMMANDS

__all__ = ["COMMANDS"]
