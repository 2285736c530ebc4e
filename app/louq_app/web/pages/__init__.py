"""Layout and wiring. No arithmetic."""
