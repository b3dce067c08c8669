"""The statements that define the model. They are compiled when the file is loaded, and have no handlers."""

from cge.dsge.commands.record import Command, declare
from cge.dsge.language.keywords import DECLARATIONS, Form, Role

for name in DECLARATIONS:
    declare(Command(name=name, role=Role.DEFINES, form=Form.DECLARATION))
declare(Command(name="model", role=Role.DEFINES, rows="equation"))
declare(Command(name="steady_state_model", role=Role.DEFINES, rows="assignment"))
declare(Command(name="planner_objective", role=Role.DEFINES, form=Form.FORMULA))
declare(Command(name="occbin_constraints", role=Role.DEFINES, rows="formula"))
declare(Command(name="external_function", role=Role.DEFINES, form=Form.NAMES))
