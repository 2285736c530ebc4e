"""What must be said beside a verdict: the rows that it leaves out, and the assumptions that deserve a second look."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from louq_core.analysis.budget import budgeted_bound
from louq_core.arrays import Floats, Ints, Mask
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.model_clashes import may_clash_unseen
from louq_core.study.cells import as_text
from louq_core.study.chain import name_of, notes_on_links, outside_warnings, sources, sources_in_use
from louq_core.study.cut_off import cut_off_warnings, tail_warnings
from louq_core.study.fitted import fitted, has_fitted_error
from louq_core.study.names import LONGEST_QUOTE, listing
from louq_core.study.notes import Note, NoteKind
from louq_core.study.per_cent import likely_fractions
from louq_core.study.study import Study
from louq_core.study.ties import ties

_ROWS_NAMED = 8
# A mean is far from the data when it lies beyond them all by this part of their spread.
_FAR = 0.5


def cautions(study: Study, result: Bound) -> list[Note]:
    """Every warning that goes with the study's verdict, the gravest first."""
    return [
        *study_cautions(study),
        *outside_warnings(study, result),
        *cut_off_warnings(study, result),
        *_unseen_clash(study, result),
    ]


def _unseen_clash(study: Study, result: Bound) -> Iterator[Note]:
    """Why a bracket has no witness, if more time would not give it one."""
    if result.attained == 0 and not len(result.witness.weights) and may_clash_unseen(study.problem):
        yield Note(
            NoteKind.MODEL_MAY_CLASH,
            "The model only just fits the slopes and limits, if it does at all, so no worst case is shown. The bound"
            " holds all the same. A slightly larger error of the model should settle it.",
        )


def response_cautions(study: Study, levels: Sequence[float]) -> list[Note]:
    """Every warning that goes with limits on the response's mean, and on its quantiles at these `levels`."""
    outside = outside_warnings(study, budgeted_bound(study.problem, 1.0, steps=1)) if sources(study) else []
    return [*study_cautions(study), *outside, *tail_warnings(study, min(min(levels), 1 - max(levels)))]


def study_cautions(study: Study) -> list[Note]:
    """Those that hold whatever the bound is: its own, and those of each study that it rests on."""
    notes = _own_cautions(study)
    for source in sources_in_use(study):
        # Whether a row that was left out failed there is a matter of that study's threshold, which plays no part.
        earlier = (note for note in _own_cautions(source) if note.kind is not NoteKind.LEFT_OUT_MAY_FAIL)
        notes += [replace(note, message=f"In {name_of(source)}: {note}") for note in earlier]
    return notes


def _own_cautions(study: Study) -> list[Note]:
    grave = _failures_left_out, notes_on_links, _fractions, _far_mean, _idle_model, _ties
    lesser = _rows_left_out, hidden_rows, _filtered_rows, _fits
    return [note for check in (*grave, *lesser) for note in check(study)]


def named_rows(study: Study, rows: Ints | Sequence[int]) -> str:
    """Rows by their number and, where they have one, their name: the two are easily mistaken for each other."""
    names = []
    for row in rows[:_ROWS_NAMED]:
        name = study.row_ids[row][:LONGEST_QUOTE]
        if study.id is not None:
            names.append(f"row {row + 1} ({study.id[:LONGEST_QUOTE]} {name})")
        else:
            names.append(f"row {row + 1}" if name == str(row + 1) else f"row {row + 1} ({name})")
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    return ", ".join(names) + more


def _selected_among(study: Study, numbers: frozenset[int]) -> Mask:
    return study.selected & np.isin(np.arange(len(study.table.rows)) + 1, list(numbers))


def hidden_rows(study: Study) -> Iterator[Note]:
    if len(rows := np.flatnonzero(_selected_among(study, study.hidden & study.exclude))):
        yield Note(NoteKind.ROW_EXCLUDED, f"Hidden in the workbook, and so switched off: {named_rows(study, rows)}.")


def notes_on_reading(study: Study, notes: Sequence[Note]) -> list[Note]:
    """A reader's `notes`, with the one on hidden rows replaced by what the study does with those rows."""
    return [*(note for note in notes if note.kind is not NoteKind.HIDDEN_ROWS), *hidden_rows(study)]


def _filtered_rows(study: Study) -> Iterator[Note]:
    if len(rows := np.flatnonzero(~study.selected)):
        rules = " and ".join(
            f"{name[:LONGEST_QUOTE]} is {listing(map(as_text, values), _ROWS_NAMED) or 'nothing'}"
            for name, values in study.filter
        )
        yield Note(NoteKind.ROWS_FILTERED, f"Left out by the filter ({rules}): {named_rows(study, rows)}.")


def _rows_left_out(study: Study) -> Iterator[Note]:
    off = _selected_among(study, study.exclude)
    if len(rows := np.flatnonzero(study.selected & ~study.complete & ~off)):
        yield Note(NoteKind.ROWS_WITHOUT_NUMBER, f"Left out for want of a number: {named_rows(study, rows)}.")
    if len(rows := np.flatnonzero(_selected_among(study, study.exclude - study.hidden))):
        yield Note(NoteKind.ROW_EXCLUDED, f"Switched off, and left out: {named_rows(study, rows)}.")


def _failures_left_out(study: Study) -> Iterator[Note]:
    """A left-out row failed if all that its cell allows fails, and may have unless all of that passes."""
    left_out = _selected_among(study, study.exclude) | ~study.selected | ~study.complete
    if not left_out.any():
        return
    values, relations, errors = study.table.results(study.column(study.output.name))
    errors = errors + _stated_errors(study)
    low = np.where(relations == "<=", -np.inf, values - errors)
    high = np.where(relations == ">=", np.inf, values + errors)
    threshold = study.question.threshold
    if study.question.fails == "below":
        failed, passed = high <= threshold, low > threshold
    else:
        failed, passed = low >= threshold, high < threshold
    clauses = []
    if len(rows := np.flatnonzero(left_out & failed)):
        clauses.append(f"{named_rows(study, rows)} failed")
    if len(rows := np.flatnonzero(left_out & ~failed & ~passed)):
        clauses.append(f"{named_rows(study, rows)} may have failed")
    if clauses:
        message = f"Of the rows left out, {', and '.join(clauses)}. The bound takes no account of that."
        yield Note(NoteKind.LEFT_OUT_MAY_FAIL, message)


def _stated_errors(study: Study) -> Floats | float:
    error = study.output.error
    if isinstance(error, str):
        return np.abs(np.nan_to_num(study.table.numbers(study.column(error))))
    return error


def _fractions(study: Study) -> Iterator[Note]:
    if doubts := likely_fractions(study):
        message = f"The table is in per cent, where 65% is 65 and not 0.65. Check {', and '.join(doubts)}."
        yield Note(NoteKind.PER_CENT_OR_FRACTION, message)


def _far_mean(study: Study) -> Iterator[Note]:
    problem, output = study.problem, study.output
    if not len(problem.values):
        return
    low, high = float(problem.values.min()), float(problem.values.max())
    margin = _FAR * (high - low or abs(high))
    # "At least" a mean below the data claims little, but it may as well be in the wrong unit.
    for mean in dict.fromkeys((problem.mean_at_least, problem.mean_at_most)):
        if mean is not None and not low - margin <= mean <= high + margin:
            yield Note(
                NoteKind.MEAN_FAR_FROM_DATA,
                f"The mean of {output.amount(mean)} lies far outside all the data, which run from {low:g} to"
                f" {output.amount(high)}. Check it, and its unit.",
            )


def _idle_model(study: Study) -> Iterator[Note]:
    if study.problem.model is not None and not study.problem.has_model:
        yield Note(
            NoteKind.MODEL_LIMITS_NOTHING,
            "The model has no limit on its error, so the bound does not use it. State its error, or let the slopes be"
            " those of the difference from it.",
        )


def _ties(study: Study) -> Iterator[Note]:
    if study.problem.independent:
        for tie in ties(study.problem):
            message = f"The inputs are taken to vary independently, yet every row has {tie.equation}, or nearly."
            yield Note(NoteKind.INPUTS_TIED, f"{message} If that holds in service too, set independent = false.")


def _fits(study: Study) -> Iterator[Note]:
    found = fitted(study)

    def of_inputs(noun: str, axes: tuple[int, ...]) -> str:
        if len(axes) == len(study.inputs):
            return f"the {noun}s" if len(axes) > 1 else f"the {noun}"
        return f"the {noun} of {' and of '.join(study.inputs[axis].short_name for axis in axes)}"

    parts = []
    if found.slopes:
        parts.append(of_inputs("slope", found.slopes))
    if found.tolerance:
        parts.append("the tolerance")
    if has_fitted_error(study):
        parts.append("the model's error")
    if found.ranges:
        parts.append(of_inputs("range", found.ranges))
    if parts:
        yield Note(NoteKind.ASSUMPTIONS_FITTED, f"Fitted to the rows, and so only assumed: {', '.join(parts)}.")
