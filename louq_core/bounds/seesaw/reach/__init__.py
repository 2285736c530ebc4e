"""The best pair of points, by branch and bound over chords: the reach R_S, and the subdiameters.

Both ask how far a *peak* x can rise above a *trough* x′ from which it differs only on a set S of inputs. The trough
lies at some *level* of at least Y⁻(x′), and the rise is min(Y⁺(x) − level, T + r(x − x′)). For the reach the level is
0, so that the trough can fail. For a subdiameter it is free.

A node is a box of atoms. Atom 0 of each input is the trough's, and atom 1 is the peak's where the input is in S.
"""
