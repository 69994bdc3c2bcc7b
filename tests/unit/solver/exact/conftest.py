import pytest

from swapyard_solver.assignment.exact.layouts import LayoutFinder


@pytest.fixture
def poor_first_layout(monkeypatch):
    """Branching has to find every better layout by itself."""
    monkeypatch.setattr(LayoutFinder, "search", lambda *arguments: None)
