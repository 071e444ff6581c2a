"""Small plugins as folders, ZIP files and wheels."""

import zipfile

FORM = """\
from fertdesk.api import Example, Method, Seed, hookimpl
{before}

@hookimpl
def fertdesk_methods():
    about = dict(id="{id}", title="Dice <b>x</b>", summary="Throws a die.", examples=[Example("A throw")])
    return [Method(data="none", fields=[Seed()], **about | dict({more}))]
"""
COMPUTE = """\
from fertdesk.api import Result
{before}

def compute(data, options, context):
    result = Result("{headline}")
    result.add_table("throws", dict(n=[1, 2], value=context.rng.random(2)))
    {step}
    return result
"""
VIEW = """\
from fertdesk.api import Chart

def view(result):
    return [Chart("Throws", "Throw", "Value").points(result.tables["throws"]["n"], result.tables["throws"]["value"])]
"""


def plugin(method_id="dice", *, form="", more="", compute="", step="", headline="First."):
    return {
        "form.py": FORM.format(id=method_id, before=form, more=more),
        "compute.py": COMPUTE.format(before=compute, step=step, headline=headline),
        "view.py": VIEW,
        "help.md": "# Dice\n",
    }


def telltale(path):
    """Code that shows it has run."""
    return f"open({str(path)!r}, 'w').close()"


def as_folder(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def as_zip(path, files, prefix=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            member = zipfile.ZipInfo()
            member.filename = prefix + name  # The constructor would tidy the name.
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    return path


def as_wheel(folder, name="Dice_Games", package="dice_games", *, metadata="", tag="py3-none-any", extra=(), **options):
    files = plugin(**{"compute": f"from {package}.sides import SIDES", "step": "result.note(SIDES)"} | options)
    files = {
        f"{package}/{file}": text for file, text in (files | {"__init__.py": "", "sides.py": "SIDES = 'six'"}).items()
    }
    info = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n{metadata}",
        "WHEEL": f"Wheel-Version: 1.0\nTag: {tag}\n",
        "entry_points.txt": f"[fertdesk]\ndice = {package}.form\n",
    }
    files |= {f"{name}-1.2.dist-info/{file}": text for file, text in info.items()}
    return as_zip(folder / f"{name}-1.2-{tag}.whl", files | dict(extra))


def tree(folder):
    """Every file under a folder with its contents, bytecode aside."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}
