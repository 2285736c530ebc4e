"""The task that writes a report. It loads Bokeh and HoloViews, so only a worker that is given it imports it."""

from louq_app.present.report import report_bytes
from louq_app.web.jobs.messages import Channel
from louq_core.study.study import Study


def report(channel: Channel, study: Study) -> bytes | None:
    return report_bytes(study, callback=channel.progress)
