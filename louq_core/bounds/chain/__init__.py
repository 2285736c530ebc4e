"""Bounds where an input is another problem's response: a *link*.

Such an input may have any distribution that lies in that response's band and has a mean within its limits. A run in
which it leaves its range counts as inside every region: as failing for P̂, and as passing for the least probability.

The box is cut into a grid of cells. The upstream problem is solved only at those edges of the grid where the answer
matters. Its proved bounds there give the upper limit, and what its witnesses attain gives the lower.
"""
