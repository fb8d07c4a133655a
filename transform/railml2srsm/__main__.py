"""Makes `python -m railml2srsm` the command."""

from railml2srsm.cli import main

if __name__ == "__main__":
    main()
