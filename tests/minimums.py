"""Print the lowest version that `pyproject.toml` allows of each package that users install, as pip's constraints."""

import re
import tomllib
from pathlib import Path

_FOR_DEVELOPERS = {"test", "dev", "oracle"}


def minimums():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (needs for name, needs in project["optional-dependencies"].items() if name not in _FOR_DEVELOPERS)
    found = {}
    for need in [*project["dependencies"], *(need for needs in extras for need in needs)]:
        if not (parts := re.match(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)", need)):
            raise ValueError(f"pyproject.toml: '{need}' has no lowest version. Write it as NAME>=VERSION.")
        found[parts[1]] = parts[2]
    return found


if __name__ == "__main__":
    print("\n".join(f"{name}=={version}" for name, version in minimums().items()))
