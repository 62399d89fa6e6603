import pytest


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """With a space in its name, as users' folders have."""
    folder = tmp_path / "my work"
    folder.mkdir()
    monkeypatch.chdir(folder)
