"""``python -m wrsn``."""

from wrsn.cli.main import main

if __name__ == "__main__":
    main()
