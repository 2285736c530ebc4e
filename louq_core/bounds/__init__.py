"""Solvers: a problem in, a bracket or a size out."""
