"""Two railways side by side: matching, differences and changes."""
