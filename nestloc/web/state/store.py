"""The files that were given to the page. They are kept by their content, so no name from outside becomes a path."""

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath

from nestloc.errors import InputError
from nestloc.problem.limits import MAX_FILE_BYTES
from nestloc.web.state.inputs import File

MAX_ZIP_BYTES = 4 * MAX_FILE_BYTES
"""A zip file, which may be an archive of many files; and all that is unpacked from one."""
MAX_TOTAL_BYTES = 8 * MAX_FILE_BYTES
MAX_FILES = 1000
_NAME_BYTES = 120
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._sizes: dict[str, int] = {}

    def path(self, digest: str) -> Path:
        if digest not in self._sizes:
            raise InputError("This file has not been uploaded. Add it again.")
        return self.folder / digest

    def scratch(self) -> Path:
        return self.folder / f"scratch-{uuid.uuid4().hex}"

    def require_room(self, name: str, size: int) -> None:
        limit = MAX_ZIP_BYTES if name.lower().endswith(".zip") else MAX_FILE_BYTES
        if size > limit:
            raise InputError(f"{name}: larger than the limit of {limit / 1e6:,g} MB. Leave out what is not needed.")
        if size + sum(self._sizes.values()) > MAX_TOTAL_BYTES or len(self._sizes) >= MAX_FILES:
            raise InputError(
                f"{name}: all uploads together are limited to {MAX_FILES:,} files and {MAX_TOTAL_BYTES / 1e6:,g} MB. "
                "Download the archive, start nestloc serve again, and open the archive there."
            )

    @contextlib.contextmanager
    def receiving(self, name: str) -> Iterator[tuple[Callable[[bytes], None], Callable[[], str]]]:
        """Yield a function that takes the content piece by piece, and one that gives its digest."""
        draft, content = self.scratch(), hashlib.sha256()

        def write(piece: bytes) -> None:
            self.require_room(name, file.tell() + len(piece))
            file.write(piece)
            content.update(piece)

        try:
            with draft.open("wb") as file:
                yield write, content.hexdigest
            if (digest := content.hexdigest()) not in self._sizes:
                self._sizes[digest] = draft.replace(self.folder / digest).stat().st_size
        except OSError as error:
            raise InputError(f"{name}: cannot be stored ({error.strerror or error}). Add it again.") from error
        finally:
            draft.unlink(missing_ok=True)

    def put(self, name: str, data: bytes) -> str:
        with self.receiving(name) as (write, digest):
            write(data)
        return digest()


def folder_with(store: Path, files: Iterable[File]) -> Path:
    """A folder within that of a `Store` that holds these files under their own names, and nothing else."""
    named = sorted({file.name: file.digest for file in files}.items())
    folder = store / f"files-{hashlib.sha256(repr(named).encode()).hexdigest()[:16]}"
    if not folder.exists():
        draft = Path(tempfile.mkdtemp(dir=store))
        for name, digest in named:
            try:
                os.link(store / digest, draft / name)
            except OSError:  # Not every disk has links.
                shutil.copyfile(store / digest, draft / name)
        with contextlib.suppress(OSError):  # Another worker may have been quicker.
            draft.rename(folder)
    return folder


def safe_name(path: str) -> str:
    """The last part of a path, as a name that any system takes for a plain file.

    >>> safe_name("../../~plan: 1.csv"), safe_name("C:\\\\maps\\\\学校.xlsx")
    ('plan_ 1.csv', '学校.xlsx')
    """
    name = PurePosixPath(path.replace("\\", "/")).name
    name = "".join(letter if letter.isprintable() and letter not in '<>:"|?*' else "_" for letter in name)
    name = name.lstrip("~. ").rstrip(". ") or "file"
    suffix = PurePosixPath(name).suffix[:12]
    stem = name.removesuffix(suffix).encode()[:_NAME_BYTES].decode(errors="ignore")
    if _DEVICE.match(name):  # Windows reserves names such as nul.csv.
        stem = f"_{stem}"
    return stem + suffix
