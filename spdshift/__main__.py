"""`python -m spdshift`."""

from spdshift.cli import main

if __name__ == "__main__":
    main()
