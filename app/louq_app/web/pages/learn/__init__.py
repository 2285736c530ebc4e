"""Learn: short lessons that drive the real plots."""
