"""Keeps each open page up to date. The state goes in named parts, and only those that changed are sent."""

import asyncio
import contextlib
import json
import time
from collections.abc import Collection
from typing import Any

from aiohttp import web

from nestloc.output.wording import at_most, money
from nestloc.web.session import Session
from nestloc.web.solving import Progress
from nestloc.web.state.comparison import only_in, side_by_side
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.intake import example_digests
from nestloc.web.state.plans import Solved
from nestloc.web.state.reliability import LossStudy, TradeoffStudy

_PROGRESS_SECONDS = 0.25
"""Between two reports of progress. Drawing each takes the browser from the solver."""
_TRACE_ROWS = 150
_OFFER_SECONDS = 3.0
"""Between two looks at the work that is on offer, which another server may take."""


class Feed:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._pages: dict[web.WebSocketResponse, asyncio.Event] = {}
        self._later: asyncio.TimerHandle | None = None
        session.on_change = self._announce

    async def serve(self, socket: web.WebSocketResponse) -> None:
        """Until the page goes away."""
        self._pages[socket] = asyncio.Event()
        tasks = [asyncio.create_task(self._send(socket)), asyncio.create_task(self._follow_offers())]
        try:
            async for _ in socket:
                pass
        finally:
            for task in tasks:
                task.cancel()
            del self._pages[socket]

    async def close(self) -> None:
        await asyncio.gather(*(socket.close() for socket in self._pages))

    def _announce(self, is_urgent: bool) -> None:
        if is_urgent:
            if self._later is not None:
                self._later.cancel()
            self._later = None
            for news in self._pages.values():
                news.set()
        elif self._later is None:
            self._later = asyncio.get_running_loop().call_later(_PROGRESS_SECONDS, self._announce, True)

    async def _send(self, socket: web.WebSocketResponse) -> None:
        """A state is sent once it is saved, so what the page shows as done is safe."""
        sent: dict[str, str] = {}
        autosave = self._session.autosave
        await autosave.look()
        with contextlib.suppress(ConnectionError):
            while True:
                self._pages[socket].clear()
                parts = {name: json.dumps(part) for name, part in _state(self._session).items()}
                parts["view"] = self._session.solving.view
                await autosave.caught_up()
                parts["saving"] = json.dumps({"state": autosave.state, "warning": autosave.warning})
                if fresh := [f'"{name}":{text}' for name, text in parts.items() if sent.get(name) != text]:
                    await socket.send_str("{" + ",".join(fresh) + "}")
                sent = parts
                await self._pages[socket].wait()

    async def _follow_offers(self) -> None:
        while True:
            await asyncio.sleep(_OFFER_SECONDS)
            if self._session.autosave.offers:
                await self._session.autosave.look()


def _state(session: Session) -> dict[str, Any]:
    history, solving, studies, curve = session.history, session.solving, session.studies, session.studies.curve
    inputs, solved = history.now.inputs, history.now.solved
    all_kept, other = session.kept.plans, session.kept.against
    is_kept = any(kept.solved == solved for kept in all_kept)
    columns: list[dict[str, Any]] = [{"name": "On the map"}] if solved and not is_kept else []
    columns += [
        {"name": kept.name, "kept": k, "isOpen": kept.solved == solved, "isContrasted": kept is other}
        for k, kept in enumerate(all_kept)
    ]
    plans = [*([solved] if solved and not is_kept else []), *(kept.solved for kept in all_kept)]
    return {
        "inputs": {
            "files": [file._asdict() | {"isExample": file.digest in example_digests()} for file in inputs.files],
            "options": inputs.options,
            "edits": inputs.edits.to_dict(),
        },
        "step": {
            "revision": session.revision,
            "undo": history.now.label if history.past else None,
            "redo": history.future[-1].label if history.future else None,
            "isShown": solving.shown is history.now,
            "hasPlan": solved is not None,
            "isOptimal": solved is not None and solved.is_optimal,
            "isGiven": solved is not None and solved.is_given,
            "isKept": is_kept,
            "proof": solved and solved.proof,
            "seconds": solved and solved.seconds,
            "off": sorted(solving.off),
        },
        "progress": _progress(solving.progress),
        "comparison": {"columns": columns} | side_by_side(plans),
        "contrast": solved
        and other
        and {"name": other.name, "here": only_in(solved, other.solved), "there": only_in(other.solved, solved)},
        "curve": curve
        and {
            "rows": curve.rows(),
            "limits": curve.limits,
            "isRunning": studies.running == "curve",
            "isCurrent": curve.is_about(inputs),
            "open": next((run.limit for run in curve.runs if solved and solved.is_same_plan(run.solved)), None),
        },
        "study": studies.running,
        "tradeoff": studies.tradeoff and _tradeoff(studies.tradeoff, inputs, solved),
        "worstLoss": studies.worst_loss and _worst_loss(studies.worst_loss, inputs, solved),
        "offers": [offer._asdict() for offer in session.autosave.offers],
    }


def _tradeoff(study: TradeoffStudy, inputs: Inputs, solved: Solved | None) -> dict[str, Any]:
    return {
        "rows": study.rows(),
        "proof": study.proof,
        "refusal": study.refusal,
        "isCurrent": study.is_about(inputs),
        "open": next((k for k, point in enumerate(study.points) if point.solved.is_same_plan(solved)), None),
    }


def _worst_loss(study: LossStudy, inputs: Inputs, solved: Solved | None) -> dict[str, Any]:
    """The nests of an earlier plan go by name alone, since their numbers may have passed to others."""
    is_current, loss = study.is_about(solved), study.loss
    numbers = (is_current and solved and solved.numbers_by_id) or {}

    def described(ids: Collection[str]) -> list[dict[str, Any]]:
        return [nest._asdict() | {"number": numbers.get(nest.id)} for nest in study.plan.nests if nest.id in ids]

    found = None
    if loss is not None:
        words = study.in_words(loss, (inputs if is_current else study.plan.inputs).options.get("currency"))
        found = words | {"lost": described(loss.lost), "protected": described(loss.protected)}
    return {"found": found, "refusal": study.refusal, "isCurrent": is_current}


def _progress(progress: Progress) -> dict[str, Any]:
    trace, words = progress.trace, []
    _, best, bound = trace[-1] if trace else (0, None, None)
    if best is not None:
        words = [f"best {money(best)}"]
        words += [f"bound {money(bound)}", f"gap {at_most(1 - bound / best)}"] if bound and best else []
    return {
        "stage": progress.stage,
        "seconds": None if progress.stage == "idle" else time.monotonic() - progress.started,
        "figures": ", ".join(words),
        "busy": progress.busy,
        "notices": progress.notices,
        "trace": trace[:: -(len(trace) // _TRACE_ROWS + 1)][::-1],
    }
