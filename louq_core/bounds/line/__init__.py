"""One input, solved exactly."""
