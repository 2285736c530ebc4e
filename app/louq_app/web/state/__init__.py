"""What the user has set, and its results. No widgets."""
