"""What people look at: summaries, tables, track plans and reports."""
