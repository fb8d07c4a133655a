"""Whole files: jobs, workers and their outcomes."""
