"""Prints the lowest version of each dependency that pyproject.toml allows, as constraints for pip."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
for line in (*project["dependencies"], *project["optional-dependencies"]["cluster"]):
    requirement = Requirement(line)
    floors = [each.version for each in requirement.specifier if each.operator == ">="]
    assert floors, f"{requirement.name} has no lowest version"
    print(f"{requirement.name}=={floors[0]}")
