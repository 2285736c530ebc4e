"""Tables and study files."""
