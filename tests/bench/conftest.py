from pathlib import Path

import pytest

from fiberbench import generate, write


@pytest.fixture
def cases(cli):
    """Four instances in the scratch folder, with 6 to 9 lightpaths."""
    Path("cases").mkdir()
    for demands in range(6, 10):
        write(generate("uniform", links=8, demands=demands, wavelengths=2), f"cases/{demands}.json")
    return "cases"


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    """They take most of a small run's time, and have tests of their own."""
    monkeypatch.setattr("fiberbench.study.api.write_report", lambda *_: None)
