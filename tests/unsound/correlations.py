"""Unsound changes to the solver for limits on correlations."""

from tests.unsound.service import service

PROOF = "tests/proofs/test_correlated.py"
NODES = "tests/core/test_correlations.py::test_the_nodes_keep_the_mean_and_hold_every_cell"
ANGLE = "tests/core/test_correlations.py::test_the_stand_in_of_a_uniform_input_is_within_its_angle"

CHANGES = [
    service(
        "net worth is not checked on every cell", "correlated.py", "(left - sums).max()", "(left - sums).mean()", PROOF
    ),
    service("a stand-in is taken for its input", "correlated.py", "in pair) + slack", "in pair) * 0 + slack", PROOF),
    service(
        "a cell's high end is not marked",
        "stand_ins.py",
        "np.maximum.at(by_node, self.high, by_cell)",
        "np.maximum.at(by_node, self.high, 0 * by_cell)",
        PROOF,
    ),
    service("runs move to a cell's low end", "stand_ins.py", "(self.scores - start) /", "0 * start /", NODES),
    service(
        "slivers have no width", "stand_ins.py", "((ends - starts) / 2) ** 2", "((ends - starts) / 20) ** 2", ANGLE
    ),
]
