"""wheels.py FOLDER PYTHON_VERSION: downloads what the Dockerfile installs, for a build that has no network.

They are the versions that the running Python has, because a digest holds only within one set of dependencies.
"""

import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import distributions
from pathlib import Path

folder, version = sys.argv[1:]
pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
wanted = pyproject["project"]["dependencies"] + pyproject["build-system"]["requires"]
with tempfile.NamedTemporaryFile("w") as constraints:
    print(*(f"{each.name}=={each.version}" for each in distributions()), sep="\n", file=constraints, flush=True)
    options = ["--dest", folder, "--python-version", version, "--only-binary", ":all:", "-c", constraints.name]
    sys.exit(subprocess.call([sys.executable, "-m", "pip", "download", "--quiet", *options, *wanted]))
