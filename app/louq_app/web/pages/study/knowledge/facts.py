"""The list of facts: each with its switch, its editor, and the bound that it buys."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from louq_app.present import words
from louq_app.present.notes import first_few
from louq_app.present.words import fact_list, known, models
from louq_app.web.jobs import tasks
from louq_app.web.pages.study.knowledge.chain import Chain
from louq_app.web.pages.study.knowledge.editors import DIRECTIONS, Editors, form_named, mends_of_draft, piece
from louq_app.web.pages.study.knowledge.ledger import WAITING, Figure, Ledger
from louq_app.web.pages.view import View
from louq_app.web.state.edits import with_direction, with_slopes
from louq_app.web.state.forms import Drafts
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html, HtmlWithFiles
from louq_app.web.widgets.layout import row, stack
from louq_core.analysis.directions import Agreement, direction_of, directions
from louq_core.errors import LouqError
from louq_core.files.log_section import read_log
from louq_core.files.study_file import parse_study
from louq_core.files.tables.reader import Reading
from louq_core.knowledge.service_log import CONFIDENCE
from louq_core.study import cut_off, facts
from louq_core.study.chain import Linked
from louq_core.study.log import ServiceLog
from louq_core.study.notes import Note
from louq_core.study.study import Study
from louq_core.study.worth import in_order


@dataclass
class Line:
    """An entry as it is shown. Its bar is `width` long, and the one above it `before`, as shares of 1."""

    key: str
    entry: fact_list.Entry
    editor: Markup | None
    thumbnail: Markup | None
    is_unfinished: bool
    is_stated: bool = False
    is_on: bool = False
    clashes: bool = False
    step: Figure | None = None
    switched: Figure | None = None
    width: float = 1.0
    before: float = 1.0
    sampled: str | None = None


class Facts(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._reading = visit.study, self.slot()
        self._drafts: Drafts = visit.kept.setdefault("drafts", Drafts())
        self._opened: set[str] = visit.kept.setdefault("opened facts", {facts.DIRECTIONS})
        # The bars hold their lengths, dimmed, until the new bounds come.
        self._widths: dict[str, float] = {}
        self._asking = self.slot()
        self._asked: object = None
        self._agreements: list[Agreement] = []
        self._ledger = self.own(Ledger(visit, self._draw))
        self._facts = HtmlWithFiles(self.guard(self._act), self.guard(self._read_source), in_place=True)
        self._settings = Html(on_action=self.guard(self._act), in_place=True)
        self._upload = row(self.picker("Open a log…", self._read_log), self.activity(self._reading), style="indented")
        self.panel = stack(
            self.own(Chain(visit)).panel,
            stack(self._facts, self._upload, self.activity(self._ledger.work, cancellable=False), style="card tight"),
            stack(self._settings, style="card"),
        )
        self._ledger.follow()

    def _draw(self) -> None:
        study, solved = self._store.value, self._store.current
        editors = Editors(study, self._drafts, solved.bound if solved else None)
        self._ask_the_data(study)
        evidence = [fact_list.evidence(agreement, study.output.tolerance) for agreement in self._agreements]
        lines = {
            key: Line(
                key,
                entry,
                editors.of(key, dict(enumerate(evidence))) if key in self._opened else None,
                editors.thumbnail(key),
                editors.is_unfinished(key),
            )
            for key, entry in fact_list.entries(study).items()
            if key != fact_list.DEPENDENCE or len(study.inputs) > 1
        }
        settings = [lines.pop(key) for key in fact_list.SETTINGS if key in lines]
        self._add_bounds(study, lines)
        listed = [lines[fact] for fact in in_order(study.stated_problem, lines)]
        self._facts.html = str(piece("facts", listed, study.question.acceptable))
        self._settings.html = str(piece("settings", settings))
        self._upload.visible = facts.LOG in self._opened

    def _ask_the_data(self, study: Study) -> None:
        """Find what each direction asks of the tolerance, unless nothing that it depends on has changed."""
        inputs = [replace(part, service=None) for part in study.inputs]
        output = replace(study.output, tolerance=0)
        subject = (study.table, study.exclude, study.filter, study.off, inputs, output, study.model)
        if subject == self._asked:
            return
        self._asked, self._agreements = None, []
        self._asking.clear()

        def done(agreements: list[Agreement]) -> None:
            self._agreements = agreements
            self._draw()

        if facts.DIRECTIONS in self._opened and len(study.used_rows) and not self._store.moving:
            self._asked = subject
            with_data = facts.without(study.stated_problem, study.off - {facts.DATA, facts.MODEL})
            self._asking.run("", tasks.call, directions, with_data, done=done)

    def _add_bounds(self, study: Study, lines: dict[str, Line]) -> None:
        steps, before = self._ledger.steps(), 1.0
        for fact in in_order(study.stated_problem, facts.facts_in(study.stated_problem)):
            line = lines[fact]
            line.is_stated, line.is_on = True, fact not in study.off
            if fact == facts.LOG:
                solved = self._store.current
                if solved and solved.bound and solved.bound.sampled and solved.bound.sampled.source == "log":
                    line.sampled = words.sampled(solved.bound)
                continue
            line.switched, line.clashes = self._ledger.switched(fact), self._ledger.clashes(fact)
            if step := steps.get(fact):
                if step is not WAITING:
                    self._widths[fact] = step.value or 0.0
                line.step, line.before, line.width = step, before, self._widths.get(fact, before)
                before = line.width

    def _act(self, name: str, argument: str, value: Any) -> None:
        edits: dict[str, Callable[[Study], Study]] = {
            "switch": lambda study: study.with_fact_on(argument, bool(value)),
            "type": lambda study: self._typed(study, argument, str(value)),
            "direction": lambda study: self._directed(study, *map(int, argument.split(":"))),
            "independent": lambda study: study.with_question(independent=argument == "1"),
            "widen": lambda study: self._widened(study, int(argument)),
            "mend": lambda study: self._mended(study, *map(int, argument.split(":"))),
            "remove-log": self._without_log,
        }
        if name == "open":
            self._opened ^= {argument}
        elif name == "tab":
            self.visit.go("study", tab=argument)
            return
        else:
            self._store.change(edits[name](self._store.value))
        self._draw()

    def _typed(self, study: Study, box: str, text: str) -> Study:
        form, _, key = box.partition(":")
        changed = self._drafts.enter(form, form_named(form), study, key, text)
        if changed.off - study.off:
            self.visit.notify(models.SLOPES_SET_ASIDE.format(subject=models.sloped_name(changed)))
        return changed

    def _directed(self, study: Study, axis: int, choice: int) -> Study:
        """Going back to a direction brings back the slopes that it had, unless the steepest has changed since."""
        part, steepest = study.inputs[axis], float(study.stated_problem.lipschitz[axis])
        earlier = self.visit.kept.setdefault("earlier slopes", {})
        earlier[study.title, part.name, steepest, direction_of(*part.slope_limits)] = part.slope_limits
        changed = with_direction(study, axis, DIRECTIONS[choice])
        slopes = earlier.get((study.title, part.name, steepest, DIRECTIONS[choice]))
        return with_slopes(changed, axis, slopes) if slopes else changed

    def _widened(self, study: Study, axis: int) -> Study:
        solved = self._store.current
        for offer in cut_off.offers(study, solved.bound) if solved and solved.bound else []:
            if offer.axis == axis and offer.range:
                return study.with_input(axis, range=offer.range)
        return study

    def _mended(self, study: Study, axis: int, choice: int) -> Study:
        mended = list(mends_of_draft(study, self._drafts, axis).values())
        return mended[choice] if choice < len(mended) else study

    def _without_log(self, study: Study) -> Study:
        self.visit.kept["removed log"] = study.log
        return replace(study, log=None).with_fact_on(facts.LOG, True)

    def _read_source(self, axis: str, name: str, content: bytes) -> None:
        """Take an input from an uploaded study, which may name no file."""
        fed = self._store.value.inputs[int(axis)].name

        def attach(found: tuple[Study, list[Note]]) -> None:
            (source, notes), study = found, self._store.value
            if fed not in study.problem.names:  # another study was opened meanwhile
                return
            linked = study.with_input(study.problem.names.index(fed), service=Linked(source))
            self._store.change(linked.with_fact_on(facts.service_fact(fed), True))
            self.visit.notify("\n".join([f"{fed} now comes from {name}.", *first_few(notes)]))

        def failed(error: LouqError) -> None:
            self._reading.clear()
            self.visit.complain(f"{name}: {error}")

        self._reading.run("Opening", tasks.call, parse_study, content, None, done=self.guard(attach), failed=failed)

    def _read_log(self, name: str, content: bytes) -> None:
        def attach(reading: Reading) -> None:
            study = self._store.value
            earlier: ServiceLog | None = study.log or self.visit.kept.get("removed log")
            log = ServiceLog(reading.table, earlier.confidence if earlier else CONFIDENCE)
            changed = self.visit.batch.with_seen_records(replace(study, log=log).with_fact_on(facts.LOG, True))
            self._store.change(changed)
            self.visit.notify("\n".join([f"{name}: {reading.form}", *first_few(reading.notes)]))
            if earlier and earlier.planned_from and changed.log:
                self.visit.notify(known.split_kept(earlier, changed.log), lasting=True)

        def failed(error: LouqError) -> None:
            self._reading.clear()
            self.visit.complain(f"{name}: {error}")

        wanted = [part.name for part in self._store.value.inputs]
        self._reading.run(
            "Reading the log", tasks.call, read_log, content, wanted, done=self.guard(attach), failed=failed
        )
