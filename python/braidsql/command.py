"""Finds the `braid` program."""

import json
import os
import shlex
import shutil
from importlib import metadata
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from .errors import BraidError


def _clone() -> Path:
    """The clone that this package was installed from, which pip records, or else the one that it is in."""
    try:
        origin = metadata.distribution("braidsql").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        origin = None
    return Path(url2pathname(urlparse(json.loads(origin)["url"]).path)).parent if origin else Path(__file__).parents[2]


def find_command() -> list[str]:
    given = os.environ.get("BRAID_COMMAND")
    if given:
        return shlex.split(given, posix=os.name != "nt")
    node, clone = shutil.which("node"), _clone()
    if node and (clone / "dist" / "cli.js").exists():
        return [node, str(clone / "bin" / "braid.js")]
    found = shutil.which("braid") or shutil.which("braid", path=str(Path.cwd() / "node_modules" / ".bin"))
    if found:
        return [found]
    raise BraidError(
        "Cannot find the braid command. With Node installed, run `npm run setup` in Braid's clone, or set BRAID_COMMAND.",
        "INVALID_CONFIG",
    )
