"""``python -m wrsn.dashboard`` is ``wrsn serve dashboard``."""

import sys

from wrsn.cli.main import main

if __name__ == "__main__":
    sys.argv[1:1] = ["serve", "dashboard"]
    main()
