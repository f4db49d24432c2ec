"""CBC, run as a program: the system's own, else the one in the `cbcbox` package."""

import math
import re
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, InvalidExpressionError
from pyomo.repn.plugins.lp_writer import LPWriter

from nestloc_solvers.backend import Availability, Backend, BackendError, Outcome, Settings, State, Status
from nestloc_solvers.matrix import assign, linear_objective, objective_of
from nestloc_solvers.programs import ChildProcess, require_room, scratch_folder

_GRACE_SECONDS = 1.0
_CUTOFF_INCREMENT = 1e-7
_NUMBER = r"(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)"


class Cbc(Backend):
    name = "cbc"
    starts_a_process = True

    def availability(self) -> Availability:
        if (program := find_program()) is None:
            return Availability(State.MISSING, "Get it with: pip install cbcbox, or apt install coinor-cbc")
        return Availability(State.READY, program)

    def solve(self, model: Any, settings: Settings) -> Outcome:
        deadline = time.monotonic() + settings.time_limit
        with scratch_folder(self.name) as folder:
            try:
                variables = settings.prepare(lambda: _write_model(model, folder))
            except InfeasibleConstraintException:
                return Outcome(Status.INFEASIBLE)
            if variables is None:
                return Outcome(Status.STOPPED)
            start = _write_start(variables, folder) if settings.warm_start else []
            started = time.monotonic()
            ended_itself = _run([*_options(settings, deadline - started), *start], folder, settings, deadline)
            seconds = time.monotonic() - started
            log = (folder / "log").read_text(errors="replace")
            if not ended_itself:
                return Outcome(Status.STOPPED, seconds=seconds)
            verdict, *lines = (folder / "solution").read_text().splitlines() or [""]

        out_of_time = time.monotonic() >= deadline or settings.should_stop()
        if "infeasible" in verdict.lower():  # CBC also says so when it is stopped while preprocessing.
            return Outcome(Status.STOPPED if out_of_time else Status.INFEASIBLE, seconds=seconds)
        if not verdict.startswith(("Optimal", "Stopped")):
            raise BackendError(f"CBC failed: {verdict}")
        # With no incumbent the file holds the LP relaxation, which must not be taken for a solution.
        objective = None if "no integer solution" in verdict else _load(model, variables, lines)
        if verdict.startswith("Stopped") or objective is None:
            return Outcome(Status.STOPPED, objective, _logged_bound(log), seconds)
        return Outcome(Status.SOLVED, objective, _proven_bound(objective, settings.gap, log), seconds)


def find_program() -> str | None:
    if program := shutil.which("cbc") or shutil.which("Cbc"):
        return program
    try:
        import cbcbox
    except ImportError:
        return None
    return cbcbox.cbc_bin_path()


def _write_model(model: Any, folder: Path) -> dict[str, Any]:
    """Write model.lp, and return its variables by their names in the file."""
    linear_objective(model)
    with (folder / "model.lp").open("w") as file:
        try:
            info = LPWriter().write(model, file, allow_quadratic_constraint=False)
        except (ValueError, InvalidExpressionError) as error:
            raise BackendError(f"The model is not a linear one: {error}") from error
    return {name: part for name, part in info.symbol_map.bySymbol.items() if part.ctype is pyo.Var}


def _write_start(variables: dict[str, Any], folder: Path) -> list[str]:
    known = [(name, round(x.value)) for name, x in variables.items() if x.is_integer() and x.value is not None]
    (folder / "start").write_text("".join(f"{k} {name} {value}\n" for k, (name, value) in enumerate(known)))
    return ["-mipstart", "start"] if known else []


def _options(settings: Settings, seconds: float) -> list[str]:
    options = ["-ratioGap", str(settings.gap), "-allowableGap", "0", "-increment", str(_CUTOFF_INCREMENT)]
    options += ["-randomCbcSeed", str(settings.seed + 1)]  # To CBC, 0 means the time of day.
    if math.isfinite(seconds):
        options += ["-timeMode", "elapsed", "-sec", str(max(seconds, 0.01))]
    if settings.threads > 1:
        options += ["-threads", str(settings.threads)]
    if settings.warm_start or settings.small:  # A start is for the variables as they stand, not as preprocessed.
        options += ["-preprocess", "off"]
    if settings.small:
        options += ["-heuristicsOnOff", "off"]
    return options


def _run(options: list[str], folder: Path, settings: Settings, deadline: float) -> bool:
    """Run CBC to its end. When it is time to stop, ask it to; False if it then left no whole solution file."""
    command = [str(find_program()), "model.lp", *options, "-solve", "-solution", "solution"]
    with (folder / "log").open("w") as log:
        cbc = ChildProcess(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        cbc.wait(cbc.ended, settings, deadline, _GRACE_SECONDS)
    finally:
        cbc.kill()
    require_room("cbc", folder)
    if cbc.process.returncode == 0 and (folder / "solution").exists():
        return True
    if cbc.asked_to_stop or settings.should_stop():
        return False
    last_words = (folder / "log").read_text(errors="replace")[-500:].strip()
    raise BackendError(f"CBC ended with no solution ({cbc.how_it_ended()}). Its log ends:\n{last_words}")


def _load(model: Any, variables: dict[str, Any], lines: list[str]) -> float | None:
    """Each line is `index name value cost`; a variable that is left out is 0. None if it is no solution."""
    fields = [line.replace("**", "").split() for line in lines]
    values = {field[1]: float(field[2]) for field in fields if len(field) >= 3 and field[1] in variables}
    if any(variables[name].is_integer() and abs(value - round(value)) > 1e-5 for name, value in values.items()):
        return None
    for name, variable in variables.items():
        if not variable.fixed:
            assign(variable, values.get(name, 0.0))
    return float(pyo.value(objective_of(model)))


def _logged_bound(log: str) -> float | None:
    """CBC gives its bound only in the log, rounded, so take off what rounding may have added."""
    if (found := re.search(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)) is None:
        return None
    digits, _, exponent = found[1].partition("e")
    bound = float(found[1]) - 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return bound if abs(bound) < 1e49 else None


def _proven_bound(objective: float, gap: float, log: str) -> float:
    """CBC drops every node within the gap, and may then call the search complete; so only the gap is proven."""
    by_gap = objective - gap * abs(objective) - _CUTOFF_INCREMENT
    return min(max(by_gap, _logged_bound(log) or by_gap), objective)
