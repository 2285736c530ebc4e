"""What `panel serve app` runs."""

from louq_app.server import create_app

create_app().servable()
