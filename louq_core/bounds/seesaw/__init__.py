"""Several inputs and a known mean: the ladder, with the reach and cube searches and their tools."""
