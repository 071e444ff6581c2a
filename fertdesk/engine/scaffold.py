"""Writing a new plugin from the template."""

from __future__ import annotations

import re
from pathlib import Path
from string import Template

import numpy as np

from fertdesk.engine.parcel import Parcel, plain_name
from fertdesk.engine.parcel_files import check_name
from fertdesk.engine.plugins import entry_point_plugins
from fertdesk.errors import UserError

# Its Python files end in .txt, so that wheels and bundles ship them as data.
_TEMPLATE = Path(__file__).with_name("template")


def new_plugin(folder: Path) -> list[str]:
    """Write a plugin whose method id is the folder's name. Returns the names of its files."""
    method_id = plain_name(folder.name)
    if not re.fullmatch(r"[a-z][a-z0-9-]*", method_id):
        raise UserError(f"'{folder.name}' cannot name a plugin. Start with a letter, and use a-z, 0-9 and hyphens.")
    check_name(folder.name)
    if any(plugin.name == method_id for plugin in entry_point_plugins()):
        raise UserError(f"FertDesk already has a method '{method_id}'. Choose another name.")
    words = {"id": method_id, "title": method_id.replace("-", " ").capitalize()}
    texts = {
        file.name.removesuffix(".txt"): Template(file.read_text("utf-8")).substitute(words)
        for file in sorted(_TEMPLATE.glob("*.txt"))
    }
    files = {name: text.encode() for name, text in (texts | {"example.csv": _example()}).items()}
    try:
        Parcel(folder.name, files, {}).unpack(folder.parent)
    except FileExistsError:
        raise UserError(f"'{folder}' exists already. Choose another name, or move it away.") from None
    except OSError as error:
        raise UserError(f"Cannot write '{folder}': {error.strerror or error}.") from error
    return list(files)


def _example() -> str:
    """Synthetic haemoglobin in g/dL: 3 districts, each a stratum of 20 clusters of 8 women."""
    rng = np.random.RandomState(1)  # Its numbers, which the tutorial quotes, are the same in every numpy.
    lines = ["district,cluster,weight,haemoglobin"]
    for cluster in range(60):
        district, usual = [("Coast", 12.6), ("Hills", 12.2), ("Plains", 11.6)][cluster // 20]
        weight, values = rng.uniform(0.5, 1.5), rng.normal(usual + rng.normal(0, 0.4), 1.3, 8)
        lines += [f"{district},{cluster + 1},{weight:.2f},{value:.1f}" for value in values]
    return "\n".join([*lines, ""])
