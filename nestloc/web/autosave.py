"""Saves the work as it changes, and offers what earlier servers have left. The disk is only touched in threads."""

import asyncio
import time
from collections.abc import Callable
from pathlib import Path

from nestloc.errors import InputError
from nestloc.web.state.manifest import Contents
from nestloc.web.state.numbering import is_same_town
from nestloc.web.state.saved import Offer, SavedWork, offers
from nestloc.web.state.store import Store

_PATIENCE_SECONDS = 1.0
"""The page hears of a change once it is saved. On a disk that takes longer than this, it goes on and says so."""
_RETRY_SECONDS = 10.0


class Autosave:
    """`root` holds the work of all the user's servers; None turns saving off. `first` is what this one started with."""

    def __init__(self, root: Path | None, store: Store, first: Contents, on_change: Callable[[], None]) -> None:
        self.root = root
        self.offers: list[Offer] = []
        self._store, self._on_change = store, on_change
        self._work = None if root is None else SavedWork(root)
        self._first: Contents | None = first
        self._wanted: Contents | None = None
        """What is to be on disk: nothing, while the planner has changed nothing."""
        self._written: Contents | None = None
        self._task: asyncio.Task[None] | None = None
        self._retry: asyncio.TimerHandle | None = None
        self._overdue_at = 0.0
        self._write_fault = self._list_fault = ""
        self._listing = asyncio.Lock()

    @property
    def state(self) -> str:
        if self.root is None:
            return "off"
        if self._write_fault:
            return "failed"
        if self._task is not None:
            return "saving"
        return "unchanged" if self._wanted is None else "saved"

    @property
    def warning(self) -> str:
        return self._write_fault or self._list_fault

    def note(self, contents: Contents) -> None:
        wanted = None if self._first is not None and _is_unchanged(contents, self._first) else contents
        if wanted != self._wanted:
            self._wanted = wanted
            self._start()

    async def caught_up(self) -> None:
        if self._task is not None:
            await asyncio.wait([self._task], timeout=max(0.0, self._overdue_at - time.monotonic()))

    async def look(self) -> None:
        """Bring the offers up to date."""
        if self.root is None or self._work is None:
            return
        async with self._listing:
            try:
                found, fault = await asyncio.to_thread(offers, self.root, self._work.name), ""
            except OSError as error:
                found, fault = [], f"Earlier work cannot be looked for in {self.root} ({error.strerror})."
            if (found, fault) != (self.offers, self._list_fault):
                self.offers, self._list_fault = found, fault
                self._on_change()

    async def resume(self, name: str) -> Contents:
        """From now on, changes go to that work. What this server has saved so far is left to be offered."""
        work = await self._claim(name)
        try:
            contents = await asyncio.to_thread(work.read, self._store)
            await self._flush()
            if self._write_fault:
                raise InputError(
                    "The work on this page is not saved, and would be lost. Download it, and start nestloc serve again."
                )
        except BaseException:
            work.release()
            raise
        assert self._work is not None
        self._work.release()
        self._work, self._first, self._wanted, self._written = work, None, contents, contents
        self.offers = [offer for offer in self.offers if offer.name != name]
        return contents

    async def discard(self, name: str) -> None:
        work = await self._claim(name)
        try:
            await asyncio.to_thread(work.remove)
        except OSError as error:
            raise InputError(f"{work.folder}: cannot be removed ({error.strerror}).") from None

    async def close(self) -> None:
        await self._flush()
        if self._retry is not None:
            self._retry.cancel()
        if self._work is not None:
            self._work.release()

    async def _claim(self, name: str) -> SavedWork:
        if self.root is None:
            raise InputError("This server was started with saving turned off, so it leaves saved work alone.")
        return await asyncio.to_thread(SavedWork.claimed, self.root, name)

    async def _flush(self) -> None:
        if self._write_fault:
            self._start()
        while self._task is not None:
            await asyncio.shield(self._task)

    def _start(self) -> None:
        if self._retry is not None:
            self._retry.cancel()
        if self._work is not None and self._task is None:
            self._overdue_at = time.monotonic() + _PATIENCE_SECONDS
            self._task = asyncio.create_task(self._save())

    async def _save(self) -> None:
        """Changes that come during one write are saved together by the next."""
        assert self.root is not None and self._work is not None
        while True:
            contents = self._wanted
            if _would_lose_edits(self._written, contents or self._first):  # That town is left to be offered.
                self._work.release()
                self._work, self._written = SavedWork(self.root), None
                await self.look()
            try:
                if contents is None:
                    await asyncio.to_thread(self._work.remove)
                else:
                    await asyncio.to_thread(self._work.write, contents, self._store)
                self._written, self._write_fault = contents, ""
            except Exception as error:  # Whatever it is, the planner must hear of it, and the page must go on.
                cause = getattr(error, "strerror", None) or error
                self._write_fault = (
                    f"Your latest changes are not saved: {self.root} cannot be written ({cause}). "
                    "Make room there or allow writing, or download your work before you end the server."
                )
            if contents is self._wanted:
                break
        self._task = None
        if self._write_fault:
            self._retry = asyncio.get_running_loop().call_later(_RETRY_SECONDS, self._start)
        self._on_change()


def _is_unchanged(contents: Contents, first: Contents) -> bool:
    """The plan and its numbers follow from the inputs, with nothing done by the planner."""
    return contents._replace(solved=None, numbers={}) == first._replace(solved=None, numbers={})


def _would_lose_edits(saved: Contents | None, new: Contents | None) -> bool:
    """Another town drops the edits of the one before. Undo brings them back, but its steps are not saved."""
    if saved is None or not saved.inputs.edits.ids() or saved.inputs.file("points") is None:
        return False
    return new is None or not is_same_town(saved.inputs, new.inputs)
