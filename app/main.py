"""What `panel serve app` runs."""

from louq_app.web.server import create_app

create_app().servable()
