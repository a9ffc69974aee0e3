"""The benchmarks are too slow to run here, but must at least find what they import."""

import ast
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "benchmarks").glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_every_name_taken_from_the_project_exists(script):
    taken = [
        (node.module, alias.name)
        for node in ast.walk(ast.parse(script.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("bj", "tests"))
        for alias in node.names
    ]
    for module, name in taken:
        assert hasattr(__import__(module, fromlist=[name]), name), f"{module} has no {name}"
