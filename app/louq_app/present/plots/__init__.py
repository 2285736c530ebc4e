"""Results in, figures out; shared by the pages and the report."""
