"""Changes that would make a bound too low, at least one for each rule that prunes, trims or caps."""

from tests.unsound import (
    arithmetic,
    chain,
    correlations,
    loop,
    model_analyses,
    modelled,
    models,
    responses,
    seesaw,
    service,
    shapes,
)

CHANGES = [
    *arithmetic.CHANGES,
    *seesaw.CHANGES,
    *shapes.CHANGES,
    *service.CHANGES,
    *correlations.CHANGES,
    *chain.CHANGES,
    *loop.CHANGES,
    *models.CHANGES,
    *modelled.CHANGES,
    *model_analyses.CHANGES,
    *responses.CHANGES,
]
