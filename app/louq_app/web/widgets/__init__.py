"""Controls and panes that know nothing of studies."""
