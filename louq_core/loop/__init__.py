"""A simulator in the loop: plan a shot, call a function, record and save its result, and solve again."""
