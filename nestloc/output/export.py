"""The MILP as a file for other programs: Pyomo data, LP or MPS."""

import copy
import dataclasses
import importlib.util
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyomo.opt import ProblemFormat

from nestloc.errors import InputError
from nestloc.files import replacing
from nestloc.messages import named
from nestloc.methods.milp import formulations
from nestloc.problem.candidates import Candidates
from nestloc.problem.coverage import require_reach
from nestloc.problem.instance import Instance
from nestloc.problem.places import Table


def export_model(instance: Instance, path: Path, formulation: str) -> Path:
    """Write the file that the suffix asks for. Returns the Python file of the AbstractModel that it fits."""
    kind, name = path.suffix.lower(), formulations.model_name(instance, formulation)
    if kind not in (".dat", ".lp", ".mps"):
        raise InputError(f"{named('to')} {path}: the name must end in .dat, .lp or .mps.")
    require_reach(instance)
    instance = _with_plain_ids(instance)
    with replacing(path) as draft:
        if kind == ".dat":
            draft.write_text("\n".join(_dat_lines(formulations.model_data(instance), name)) + "\n")
        else:
            model = formulations.build_model(instance, formulation)
            model.write(str(draft), format=_FORMATS[kind], io_options=_WRITER_OPTIONS[kind])
    spec = importlib.util.find_spec(f"nestloc_models.{name}")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin)


_FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
# CBC cannot read the OBJSENSE section of an MPS file, and to minimise is the format's default.
_WRITER_OPTIONS = {
    ".lp": {"symbolic_solver_labels": True},
    ".mps": {"symbolic_solver_labels": True, "skip_objective_sense": True},
}


def _with_plain_ids(instance: Instance) -> Instance:
    """The same problem under other ids. It is not built anew, which would put `:` and `#` back into those of nests."""
    points = dataclasses.replace(instance.points, ids=_plain_ids(instance.points, "P"))
    renamed = copy.copy(instance)
    vars(renamed).update(
        places=dataclasses.replace(instance.places, points=points),
        sites=dataclasses.replace(instance.sites, ids=_plain_nest_ids(instance)),
    )
    return renamed


def _plain_nest_ids(instance: Instance) -> tuple[str, ...]:
    """`S1:large#2` becomes `S1_large_2`. No part holds an underscore, so no two are alike."""
    nests, types, sites = instance.sites, instance.places.types, _plain_ids(instance.places.sites, "S")
    if not isinstance(nests, Candidates):
        return sites
    ids = [sites[site] for site in nests.site.tolist()]
    if types is not None and nests.nest_type is not None:
        plain = dict(zip(types.ids, _plain_ids(types, "T"), strict=True))
        ids = [f"{id_}_{plain[nest_type]}" for id_, nest_type in zip(ids, nests.nest_type, strict=True)]
    return tuple(
        f"{id_}_{further + 1}" if further else id_ for id_, further in zip(ids, nests.copy.tolist(), strict=True)
    )


def _plain_ids(table: Table, prefix: str) -> tuple[str, ...]:
    """These formats take only short ASCII names. If any id is not one, all become P1, P2, ... in file order.

    Nor is `True` or `False` a name: Pyomo reads it as a truth value, even in quotes.
    """
    if all(re.fullmatch(r"(?!(?i:true|false)$)[A-Za-z][A-Za-z0-9]{0,23}", id_) for id_ in table.ids):
        return table.ids
    return tuple(f"{prefix}{k + 1}" for k in range(len(table)))


def _dat_lines(data: dict[str, Any], name: str) -> Iterator[str]:
    def quoted(*ids: str) -> str:
        return " ".join(f'"{id_}"' for id_ in ids)

    yield f"# Data for the AbstractModel in nestloc_models/{name}.py"
    for component, values in data.items():
        if component.isupper() and len(component) > 1:
            for index, members in values.items():
                where = "" if index is None else f"[{quoted(index)}]"
                if members:
                    yield f"set {component}{where} := {quoted(*members)};"
        elif None in values:
            yield f"param {component} := {values[None]!r};"
        elif values:
            yield f"param {component} :="
            for index, value in values.items():
                yield f"  {quoted(*index) if isinstance(index, tuple) else quoted(index)} {value!r}"
            yield ";"
