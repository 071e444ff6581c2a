"""Projects that several test modules use."""

import json
import zipfile

from fertdesk.engine.batch import run_batch
from fertdesk.project import Project


def project_of(*datasets, **options):
    """These datasets, with fertility rates computed on the first."""
    project = Project()
    for data in datasets:
        project.datasets.add(data)
    project.analyses.append(run_batch("fertility-rates", datasets[0], options))
    return project


def rewrite(path, member, change):
    """Replace one member of a project: by bytes, or by letting a function alter its JSON."""
    with zipfile.ZipFile(path) as file:
        members = {name: file.read(name) for name in file.namelist()}
    if callable(change):
        change(record := json.loads(members[member]))
        change = json.dumps(record)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, content in (members | {member: change}).items():
            file.writestr(name, content)
