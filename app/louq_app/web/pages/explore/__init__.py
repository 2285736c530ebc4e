"""Explore: one input, and points to drag."""
