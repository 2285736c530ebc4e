"""The markup under an opened entry of the list."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from louq_app.present import words
from louq_app.present.markup import part_of
from louq_app.present.spread import spread
from louq_app.present.words import fact_list, models
from louq_app.present.words.chain import WHAT_PASSES
from louq_app.web.state import forms
from louq_app.web.state.forms import Drafts, Form, Texts
from louq_app.web.state.remedies import mended_services
from louq_app.web.state.service_form import FACTS, KINDS, STUDY, boxes_of, service_form, share_count, source_choices
from louq_core.analysis.directions import Direction, direction_of
from louq_core.bounds.bracket import Bound
from louq_core.study import cut_off, facts
from louq_core.study.chain import Linked
from louq_core.study.study import Study

DIRECTIONS: tuple[Direction | None, ...] = (None, "never falls", "never rises")
_FORMS = {
    "limits": forms.limits_form,
    "model": forms.model_form,
    "mean": forms.mean_form,
    "correlations": forms.correlations_form,
    "log": forms.log_form,
    "scatter": forms.scatter_form,
    "names": forms.names_form,
}
_FORMS_OF_AN_INPUT = {"slopes": forms.slopes_form, "service": service_form, "input": forms.input_form}


def form_named(name: str) -> Callable[[Study], Form]:
    """By a name such as "mean", or "slopes-0" for the first input's."""
    kind, _, axis = name.partition("-")
    return partial(_FORMS_OF_AN_INPUT[kind], int(axis)) if axis else _FORMS[kind]


def mends_of_draft(study: Study, drafts: Drafts, axis: int) -> dict[str, Study]:
    """Each change that would let the study take the service conditions typed for an input, and the study with them."""
    clash = drafts.clash(f"service-{axis}", service_form(axis, study))
    return mended_services(study, clash) if clash else {}


def piece(macro: str, *args: object, **kwargs: object) -> Markup:
    return Markup(part_of("knowledge.html", macro, *args, **kwargs))


class Filled(NamedTuple):
    """A form as it is shown."""

    name: str
    texts: Texts
    fault: str


class Editors:
    def __init__(self, study: Study, drafts: Drafts, result: Bound | None) -> None:
        self._study, self._drafts = study, drafts
        self._offers = {offer.axis: offer for offer in cut_off.offers(study, result)} if result else {}
        self._axes = {facts.service_fact(part.name): axis for axis, part in enumerate(study.inputs)}

    def _filled(self, name: str) -> Filled:
        form = form_named(name)(self._study)
        return Filled(name, self._drafts.texts(name, form), self._drafts.fault(name, form))

    def _each(self, kind: str) -> list[Filled]:
        return [self._filled(f"{kind}-{axis}") for axis in range(len(self._study.inputs))]

    def is_unfinished(self, key: str) -> bool:
        """Whether something that was typed under this entry is not in use."""
        if key in self._axes:
            return bool(self._filled(f"service-{self._axes[key]}").fault)
        if key in (facts.SLOPES, fact_list.INPUTS):
            return any(form.fault for form in self._each("slopes" if key == facts.SLOPES else "input"))
        return key in _FORMS and bool(self._filled(key).fault)

    def thumbnail(self, key: str) -> Markup | None:
        if key not in self._axes or isinstance(self._study.inputs[self._axes[key]].service, Linked | None):
            return None
        return piece("spread", spread(self._study, self._axes[key]), f"thumbnail-{self._axes[key]}")

    def of(self, key: str, evidence: Mapping[int, str]) -> Markup:
        """`evidence` is what the data say of each input's direction, by its position."""
        study = self._study
        if key in self._axes:
            return self._service(self._axes[key])
        match key:
            case facts.DATA:
                return piece("data")
            case facts.SLOPES:
                units = [words.slope_unit(study, axis) for axis in range(len(study.inputs))]
                return piece("slopes", zip(study.inputs, self._each("slopes"), units, strict=True))
            case facts.DIRECTIONS:
                chosen = [direction_of(*part.slope_limits) for part in study.inputs]
                return piece("directions", study, models.sloped_name(study), DIRECTIONS, chosen, evidence)
            case facts.LIMITS | facts.MEAN:
                subject = "Mean" if key == facts.MEAN else study.output.short_name
                return piece("ends", self._filled(key), subject, study.output.shown_unit)
            case facts.MODEL:
                place = self._drafts.place(key, forms.model_form(study))
                notes = models.evidence(study), models.how_to_write(study)
                return piece("model", self._filled(key), study.output, place, *notes)
            case facts.CORRELATIONS:
                return piece("correlations", self._filled(key), study.inputs, forms.pairs_of(study))
            case facts.LOG:
                lacking = [
                    part.short_name for part in study.inputs if study.log and study.log.column_of(part.name) is None
                ]
                return piece("log", self._filled(key), study.log, lacking)
            case fact_list.INPUTS:
                spans = [
                    f"{seen.min():g} to {seen.max():g}" if len(seen) else "" for seen in study.stated_problem.points.T
                ]
                return piece("inputs", zip(study.inputs, self._each("input"), spans, strict=True))
            case fact_list.DEPENDENCE:
                return piece("dependence", study.question.independent)
            case fact_list.SCATTER:
                return piece("scatter", self._filled(key))
        return piece("names", self._filled(key))

    def _service(self, axis: int) -> Markup:
        form, part = self._filled(f"service-{axis}"), self._study.inputs[axis]
        kind = form.texts["kind"]
        axes = [cut.axis for cut in cut_off.cut_offs(self._study.problem)]
        cuts = dict(zip(axes, cut_off.cut_off_notes(self._study), strict=True))
        return piece(
            "service",
            form,
            part,
            kinds=KINDS,
            sources=source_choices(part.service) if kind == STUDY else None,
            passes=WHAT_PASSES,
            boxes=boxes_of(kind),
            share_rows=share_count(form.texts) + 1 if kind == FACTS else 0,
            picture=spread(self._study, axis),
            in_use=words.service(part),
            cut=cuts.get(axis),
            offer=self._offers.get(axis),
            mends=[(f"{axis}:{n}", label) for n, label in enumerate(mends_of_draft(self._study, self._drafts, axis))],
        )
