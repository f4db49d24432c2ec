"""Only the command line may spell a flag. Everywhere else a message mentions options through `nestloc.messages`."""

import ast
import re
from pathlib import Path

import pytest

import nestloc

SOURCE = Path(nestloc.__file__).parent
SPELLER = SOURCE / "messages" / "__init__.py"
FLAG = re.compile(r"(?<![\w-])--[a-z]")
HELP = {"option", "_setting"}
"""The functions that declare an option with its help text."""
OTHER_PROGRAMS = ("python -m http.server",)


def spelt_flags(source):
    """The lines with a flag in a string, or with a call of `flag`. Docstrings and help texts do not count."""
    lines, nodes = [], [ast.parse(source)]
    while nodes:
        match node := nodes.pop():
            case ast.Expr(value=ast.Constant()):
                continue
            case ast.Call(func=ast.Name(id=name)) if name in HELP:
                continue
            case ast.Assign(targets=[ast.Name(id=name)]) if name.endswith("_PANEL"):  # A heading in the help.
                continue
            case ast.JoinedStr() if "--{" in ast.unparse(node):
                lines.append(node.lineno)
            case ast.Call(func=ast.Name(id="flag")):
                lines.append(node.lineno)
            case ast.Constant(value=str(text)) if FLAG.search(text) and not text.startswith(OTHER_PROGRAMS):
                lines.append(node.lineno)
        nodes += ast.iter_child_nodes(node)
    return sorted(set(lines))


@pytest.mark.parametrize("code", ['x = "Use --radius."', 'x = f"{a}: drop --{name}."', 'x = f"{flag(name)} is idle."'])
def test_a_spelt_flag_is_found(code):
    assert spelt_flags(f'"""About `--radius`."""\n{code}') == [2]


def test_no_message_spells_a_flag():
    files = [path for path in SOURCE.rglob("*.py") if path.parent != SOURCE / "cli" and path != SPELLER]
    assert len(files) > 100
    found = [f"{path}:{line}" for path in files for line in spelt_flags(path.read_text(encoding="utf-8"))]
    assert found == []
