"""A study with a service log: its links, and its split when the log is opened again. Every record is made up."""

from collections import Counter
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from louq_app.web.links import Link, query
from louq_app.web.state.batch import BatchStore
from louq_app.web.state.study import StudyStore
from louq_app.web.state.study_link import lacked_by, study_from
from louq_core.files.study_file import example
from louq_core.study.log import ServiceLog
from louq_core.study.seen import with_split_of
from louq_core.study.shots import accepted
from louq_core.study.table import Table

SPEEDS = [2400 + 7.25 * n for n in range(90)]


def log_of(speeds, seen=()):
    return ServiceLog(Table.of(["run", "v"], list(enumerate(speeds))), planned_from=frozenset(seen))


def seen_in(log):
    return Counter(log.table.rows[number - 1][log.column_of("v")] for number in log.planned_from)


@pytest.mark.parametrize("speeds", [SPEEDS[::-1], [3100.0, *SPEEDS[40:], 3101.0, *SPEEDS[:40]], SPEEDS[5:]])
def test_seen_records_are_found_in_any_order(speeds):
    found = with_split_of(log_of(SPEEDS, [1, 10, 50]), log_of(speeds), ["h", "v"])
    assert seen_in(found) == Counter({SPEEDS[0], SPEEDS[9], SPEEDS[49]} & set(speeds))


def test_other_columns_and_last_digits_do_not_hide_a_record():
    table = Table.of(["V (m/s)", "h"], [[speed * (1 + 1e-14), 0.1] for speed in SPEEDS[::-1]])
    assert with_split_of(log_of(SPEEDS, [1, 2]), ServiceLog(table), ["h", "v"]).planned_from == {90, 89}


def test_of_equal_records_as_many_stay_uncounted_as_were_seen():
    earlier = log_of([2500, 2500, 2600, 2500, 2600], [1, 3, 4])
    found = with_split_of(earlier, log_of([2600, 2600, 2600, 2500, 2500, 2500]), ["v"])
    assert seen_in(found) == {2500: 2, 2600: 1}
    assert with_split_of(earlier, found, ["v"]) is found
    assert with_split_of(earlier, log_of([2500, 2500, 2600, 2500, 2600, 2500]), ["v"]).planned_from == {1, 3, 4}


def test_a_visit_remembers_seen_records_through_a_log_that_lacks_them():
    studies = StudyStore(replace(example("sphir"), log=log_of(SPEEDS)), Mock())
    batch = BatchStore(studies, Mock(), None)
    batch.split_log()
    seen = seen_in(studies.value.log)
    for log in (log_of(SPEEDS[:10]), None, log_of([3100.0, *SPEEDS[::-1]])):
        studies.change(replace(studies.value, log=log))
    assert seen_in(studies.value.log) == seen
    assert seen.total() == 30


def opened(study, served):
    """The store of someone who follows the link to `study`, on a server that was started with `served`."""
    sender, receiver = StudyStore(served, Mock()), StudyStore(served, Mock())
    sender.change(study)
    link = Link(query(sender.link_values()))
    receiver.value = study_from(link, served)
    receiver.opened = (receiver.value, lacked_by(link))
    assert not link.faults
    return receiver


SPHIR, SERVICE = example("sphir"), example("sphir-service")
OWN = replace(SERVICE.with_cells(0, {4: 7.7}), title="Mine", log=log_of(SPEEDS))


@pytest.mark.parametrize(
    ("study", "served", "lacks"),
    [
        (SERVICE.with_question(threshold=8.5), SPHIR, []),
        (replace(SERVICE, log=log_of(SPEEDS)), SPHIR, ["log"]),
        (replace(SPHIR, filter=(("alpha", (0.0,)),), log=log_of(SPEEDS)), SPHIR, ["filter", "log"]),
        (accepted(SPHIR, [(np.array([0.125, 0, 2500]), None)]), SPHIR, ["plan"]),
        (OWN, SPHIR, ["study"]),
        (OWN.with_question(threshold=8.5), OWN, []),
        (replace(OWN, log=None), OWN, ["log"]),
        (SPHIR, OWN, []),
    ],
)
def test_a_link_gives_the_same_study_or_says_what_it_lacks(study, served, lacks):
    receiver = opened(study, served)
    assert receiver.not_received == lacks
    assert (receiver.value == study) == (not lacks)
    assert receiver.link_values()["lacks"] == (",".join(lacks) or None)


def test_the_warning_outlasts_an_edit_and_goes_with_the_missing_part():
    receiver = opened(replace(SERVICE, log=log_of(SPEEDS)), SPHIR)
    receiver.change(receiver.value.with_question(threshold=7))
    assert receiver.not_received == ["log"]
    receiver.change(replace(receiver.value, log=log_of(SPEEDS)))
    assert receiver.not_received == []
