"""The loop's study, which is saved at every change. Results come in on the executor's threads."""

import threading
from pathlib import Path

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.files.export import write_file
from louq_core.files.limits import MAX_SAVED_BYTES, read_file
from louq_core.files.remarks import remarks_in
from louq_core.files.study_writer import study_bytes
from louq_core.loop.calling import Outcome
from louq_core.study.parts import Shot
from louq_core.study.shots import accepted, find_shot, recorded, recorded_without_result
from louq_core.study.study import Study


class Ledger:
    """`on_disk` is what the file at `path` held when the study was read from it, and `error` is a new result's.

    `trouble` says why the last save failed, and is empty if it did not.
    """

    def __init__(self, study: Study, error: float, path: Path | None, on_disk: bytes | None) -> None:
        self.study, self.error, self.path = study, error, path
        self.trouble = ""
        self._on_disk, self._remarks = on_disk, remarks_in(on_disk or b"")
        self._lock, self._is_closed = threading.Lock(), False
        self._save()
        if self.trouble:
            raise BadInput(self.trouble)

    def add_shot(self, x: Floats, predicted: float) -> Shot:
        with self._lock:
            self.study = accepted(self.study, [(x, predicted)])
            self._save()
            return self.study.plan.shots[-1]

    def enter(self, name: str, outcome: Outcome) -> None:
        """Record the shot's outcome, unless that has been done."""
        with self._lock:
            if self._is_closed or find_shot(self.study, name).row is not None:
                return
            if isinstance(outcome, str):
                self.study = recorded_without_result(self.study, name, outcome)
            else:
                self.study = recorded(self.study, name, outcome, error=self.error)
            self._save()

    def close(self) -> None:
        """Save once more, in case the last save failed or was interrupted. Calls that end later change nothing."""
        with self._lock:
            self._is_closed = True
            self._save()

    def _save(self) -> None:
        if self.path is None:
            return
        content = study_bytes(self.study, self._remarks)
        try:
            found = read_file(self.path, MAX_SAVED_BYTES) if self.path.exists() else None
            if found not in (None, self._on_disk, content):
                raise BadInput(f"Something else has changed {self.path} since the loop last saved it.")
            if found != content:
                write_file(self.path, content, overwrite=True)
        except (BadInput, OSError) as cause:
            self.trouble = str(cause)
        else:
            self._on_disk, self.trouble = content, ""
