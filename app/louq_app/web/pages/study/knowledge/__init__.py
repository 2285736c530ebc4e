"""The "What we know" view: the facts, their editors, and what each buys."""
