import pytest

from spdshift.core.errors import collected_warnings


@pytest.fixture
def read(tmp_path):
    """Give a reader some text as a file, with the warnings only in attrs."""

    def read(reader, text):
        (tmp_path / "LED1.csv").write_text(text, "utf-8")
        with collected_warnings(quiet=True):
            return reader(tmp_path / "LED1.csv")

    return read
