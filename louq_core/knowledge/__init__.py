"""The problem: what is known, what that leaves possible, and the checks on a scenario."""
