import pytest

from sektor.sektor_plugin.model import iteration
from sektor.sektor_plugin.progress import Progress
from sektor.sektor_plugin.reading.fieldbooks.reader import read_field_book


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a field book from its content. The warnings are one text in `said`."""
    path = tmp_path_factory.mktemp("books") / "book.dat"

    def reader(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        progress = Progress()
        book = read_field_book(path, progress=progress)
        book.said = " ".join(progress.warnings)
        return book

    return reader


@pytest.fixture
def factorings(monkeypatch):
    """An entry for each time that normal equations are factored."""
    made, normals = [], iteration.Network.normals
    monkeypatch.setattr(iteration.Network, "normals", lambda *given, **more: made.append(1) or normals(*given, **more))
    return made
