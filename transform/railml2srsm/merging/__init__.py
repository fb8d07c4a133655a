"""Several railways side by side: their open ends, and which of those meet."""
