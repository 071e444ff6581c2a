"""The dialogs that prepare data.

Each is made as ``Dialog(data, manager, parent)``. Once accepted it has ``result_dataset``, and ``commit()`` puts
that in the manager. Only a dialog whose ``needs_data`` is false may be given no dataset.
"""

from fertdesk.ui.prepare.cells import EditDialog, NewTableDialog
from fertdesk.ui.prepare.combine import AppendDialog, LinkDialog
from fertdesk.ui.prepare.dialog import PrepareDialog
from fertdesk.ui.prepare.formulas import ComputeDialog, FilterDialog
from fertdesk.ui.prepare.steps_panel import StepsPanel
from fertdesk.ui.prepare.values import BandDialog, LabelsDialog, MissingDialog, RecodeDialog

ACTIONS: list[tuple[str, type[PrepareDialog]]] = [
    ("&New table…", NewTableDialog),
    ("&Edit cells…", EditDialog),
    ("&Filter rows…", FilterDialog),
    ("&Compute a column…", ComputeDialog),
    ("&Recode values…", RecodeDialog),
    ("&Band a number…", BandDialog),
    ("Mark codes as &missing…", MissingDialog),
    ("&Labels…", LabelsDialog),
    ("Lin&k another dataset…", LinkDialog),
    ("&Append rounds…", AppendDialog),
]

__all__ = ["ACTIONS", "PrepareDialog", "StepsPanel"]
