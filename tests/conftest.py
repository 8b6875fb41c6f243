"""What every test shares."""

import pytest
from hypothesis import settings

from cadconv import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `cadconv ARGUMENTS` here, in an empty folder. Returns the exit code and stderr's lines."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        code = cli.run([str(argument) for argument in arguments])
        return code, [line for line in capsys.readouterr().err.splitlines() if "compiling" not in line]

    return run
