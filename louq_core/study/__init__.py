"""A study: a table, the choices that make a problem of it, and its shots."""
