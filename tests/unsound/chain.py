"""Unsound changes to the solver for chains."""

from tests.unsound.change import Change

FOLD = "tests/proofs/test_chain.py::test_the_fold_covers_every_distribution_in_the_band"
PLACING = "tests/proofs/test_chain.py::test_a_placing_is_worth_no_more_than_some_distribution_in_the_true_band"
CORE = "tests/core/test_chain.py::test_"


def chain(name, file, right, wrong, caught_by):
    return Change(name, f"bounds/chain/{file}", right, wrong, caught_by)


CHANGES = [
    chain(
        "a run that is tied with a range's end counts as at that end",
        "link.py",
        'low[0] = self._beyond["below"]',
        "pass",
        f"{CORE}a_run_that_is_tied_with_the_range_can_still_fail",
    ),
    chain(
        "a tie with a range's end grows with the range",
        "link.py",
        "RANGE_TIE * (abs(end) or width)",
        "RANGE_TIE * width",
        f"{CORE}a_wide_range_does_not_swallow_what_lies_outside_it",
    ),
    chain(
        "a slab cannot lie in the first cell of its run",
        "slabs.py",
        'self.at_most.searchsorted(levels, "left"),',
        'self.at_most.searchsorted(levels, "right"),',
        FOLD,
    ),
    chain(
        "a link's mean is priced at the near end of each cell",
        "slabs.py",
        "(prices > 0, self.highs, self.mean[0])",
        "(prices > 0, self.lows, self.mean[0])",
        FOLD,
    ),
    chain(
        "a witness may put a slab wherever the proved band allows",
        "placing.py",
        "for end in band.steps.runs(levels))",
        "for end in band.proved.runs(levels))",
        PLACING,
    ),
    chain(
        "a witness need not meet the link's mean",
        "placing.py",
        "if free.high >= least and free.low <= greatest:",
        "if True:",
        PLACING,
    ),
    chain(
        "a link passes on what was attained as if it were proved",
        "link.py",
        "tail.attained_at(self.edges), tail.at_most(self.edges)",
        "tail.attained_at(self.edges), tail.attained_at(self.edges)",
        CORE + "each_side_takes_its_own_edge_of_the_band",
    ),
    chain(
        "a run that leaves a link's range is in no region",
        "search.py",
        "np.pad(touched, outside, constant_values=1), np.pad(inside, outside, constant_values=1)",
        "np.pad(touched, outside), np.pad(inside, outside)",
        CORE + "what_leaves_the_range_may_fail_but_is_never_sure_to",
    ),
    chain(
        "a link always stays in its range",
        "link.py",
        "if proved == 0:",
        "if True:",
        CORE + "what_leaves_the_range_may_fail_but_is_never_sure_to",
    ),
    chain(
        "a mean holds though runs may leave the range",
        "steps.py",
        "if any(link.can_escape for link in links):\n        best.escaping",
        "if False:\n        best.escaping",
        CORE + "a_mean_holds_nothing_back_once_runs_can_leave_the_range",
    ),
    chain(
        "inputs that share one are folded as independent",
        "search.py",
        "groups = tied_groups(problem)",
        "groups = []",
        CORE + "inputs_that_share_one_may_depend_on_each_other",
    ),
    Change(
        "inputs are shared only one study back",
        "knowledge/chain.py",
        "found |= _origins(service.problem, earlier)",
        "found |= {_plain(each): each for each in service.problem.names}",
        CORE + "inputs_that_share_one_may_depend_on_each_other",
    ),
    Change(
        "a link that is switched off stays in its range",
        "study/facts.py",
        "return service.muted() if isinstance(service, Upstream) else None",
        "return None",
        CORE + "switching_a_link_off_forgets_neither_its_range_nor_what_it_shares",
    ),
]
