import pytest


@pytest.fixture
def saved(tmp_path):
    """Give a function that writes text or bytes to a file and returns its path."""

    def save(content, name="rat.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
