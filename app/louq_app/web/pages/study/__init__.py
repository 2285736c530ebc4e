"""Study: the bound for any number of inputs, and why."""
