"""Takes whole files from start to finish: converted, written, checked and reported.

A `Job` goes in for each file, and a `JobResult` comes out, also where the file has failed. The
commands and `convert_many` both work this way. Start at `job.py`, and go on to `runner.py`.
"""
