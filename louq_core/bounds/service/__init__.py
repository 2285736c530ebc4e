"""Bounds from service conditions.

With no mean, only the envelopes matter: Y⁻ is admissible, and is the worst response at every setting at once. So P̂ is
the greatest probability of the *region* where an `Envelope`, the depth, is 0 or more. The least probability of failure
is 1 less the greatest probability of another such region, in which a run may pass.

An input is *known* if its distribution is, and *free* if only its range or some facts are.
"""
