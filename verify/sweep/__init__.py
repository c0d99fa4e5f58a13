"""`sweep`: what confidence costs."""
