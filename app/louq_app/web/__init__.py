"""The dashboard: its server, jobs, state, widgets and pages."""
