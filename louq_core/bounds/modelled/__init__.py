"""The seesaw's ladder for a problem with a model, and only the ranges of the inputs in service.

The argument is that of `seesaw`: a scenario is held by a line, or is a cube whose top has no failing neighbour. But a
formula is no cone, so the boxes stay in the user's units, and its planes come from interval gradients.

The proof is in `planes`, `carried`, `sides`, `rows`, `ascent`, `swings`, `cubes` and `ladder`.
The other modules can only cost time.
"""
