"""Opening, saving, reporting and undoing: the card at the top of the Study and Next shots pages."""

import re

from louq_app.present.markup import part
from louq_app.present.sketch import Sketch
from louq_app.web.jobs import reporting, tasks
from louq_app.web.pages.view import View
from louq_app.web.state.importing import Import
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack
from louq_core.files.study_file import example, examples, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.files.upgrade import old_reading, upgraded
from louq_core.study.notes import Note
from louq_core.study.study import Study

_LONGEST_STEM = 60


def file_name(study: Study, ending: str) -> str:
    stem = "-".join(re.findall(r"\w+", study.title.lower())) or "study"
    return stem[:_LONGEST_STEM] + ending


class Files(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._work = visit.study, self.slot()
        self.keys = {"Undo": self._store.undo, "Redo": self._store.redo}
        self._examples = self.select("Study", {}, None, self._open_example, "")
        self._buttons = self.buttons(
            {"Save": self._save, "Report": self._report, "Undo": self._store.undo, "Redo": self._store.redo}
        )
        opening = row(
            self.picker("Open a file…", self._open), self.buttons({"Paste cells…": lambda: self._import(Import())})
        )
        self._old_reading = Html()
        self._offer = stack(self._old_reading, self.buttons({"Upgrade to format 2": self._upgrade}))
        self.panel = stack(self._examples, opening, self._buttons, self._offer, self.activity(self._work), style="card")
        self.watch(self._store, "value moving", self._show)

    def _show(self) -> None:
        if self._store.moving:
            return
        own = self._store.own
        options = {f"Yours: {own.title or 'untitled'}": ""} if own else {}
        current = "" if own is self._store.whole else self._store.example_name
        self._examples.param.update(options=options | {example(name).title: name for name in examples()}, value=current)
        self._buttons.enable({"Undo": self._store.can_undo, "Redo": self._store.can_redo})
        warning = old_reading(self._store.value)
        self._old_reading.html = part("text", [warning], "callout")
        self._offer.visible = warning is not None

    def _upgrade(self) -> None:
        study = self._store.value
        self._store.change(upgraded(study))
        if study.newer is None:
            self.visit.notify("Upgraded: those results now count. Save the study to keep it so.")
        else:
            self.visit.notify(
                "Upgraded. Check that the ranges, slopes, threshold and mean suit the new reading, then save the study."
            )

    def _open_example(self, name: str) -> None:
        study = example(name) if name else self._store.own
        if study is not None:
            self._store.open_link(())
            self._store.change(study)

    def _replace(self, study: Study) -> None:
        if self._store.own:
            self.visit.notify("Opened. Undo brings back the study that you had.")
        self._store.open_link(())
        self._store.change(study)

    def _open(self, name: str, content: bytes) -> None:
        def opened(found: tuple[Study, list[Note]]) -> None:
            study, notes = found
            self._replace(study)
            if notes:
                self.visit.notify(f"{notes[0]} The Data tab lists all such notes.")

        def failed(error: Exception) -> None:
            self._work.clear()
            self.visit.complain(f"{name}: {error}")

        if name.lower().endswith(".toml"):
            self._work.run("Opening", tasks.call, parse_study, content, None, done=opened, failed=failed)
        else:
            self._import(Import(name, content))

    def _import(self, draft: Import) -> None:
        self._store.open_link(())
        self.visit.param.update(page="study", importing=draft)

    def _save(self) -> None:
        self.visit.download(file_name(self._store.whole, ".toml"), study_bytes(self._store.whole))

    def _report(self) -> None:
        study = self._store.value

        def done(content: bytes | None) -> None:
            if content:
                self.visit.download(file_name(study, ".html"), content)

        self._work.run("Writing the report", reporting.report, study, done=done)


def open_in_explore(visit: Visit) -> None:
    visit.explore.change(Sketch.of_study(visit.study.value))
    visit.go("explore")
    visit.notify("This is a copy to play with. The study itself stays as it is.")
