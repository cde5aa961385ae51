import pytest

from mpcplanner.cli import main


@pytest.fixture
def command(capsys):
    """Runs a command, and returns its exit status and all that it printed."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run
