"""Questions about a bound: why it is what it is, and how to lower it."""
