"""The public functions that take one network or several."""
