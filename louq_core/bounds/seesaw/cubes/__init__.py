"""Branch and bound over cubes, for the scenarios that no line scenario can match.

The highest corner is called the *top*, 1…1. If it had a failing neighbour, Markov's inequality would hold
the scenario to the bound of a line. So here the top and its neighbours do not fail.

A node is a box of atoms, a box of shares, and a state for each corner. A state is decided only when the
bound depends on it, so patterns that differ in light corners share their work. Every rule here keeps each cube that
fails more often than a `level`, which lies just under the incumbent's probability.

The proof is in `nodes`, `caps`, `relaxation`, `trimming`, `narrowing` and `branching`.
`scores` and `hunt` can only cost time.
"""
