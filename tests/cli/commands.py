"""Running commands as a user would type them."""

import json
import shlex

from click.testing import CliRunner

from wsplan.cli import main


def run(line, *, exit_code=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def numbers(line):
    return json.loads(run(line + " --json").stdout)


def refusal(line):
    """The message for bad input, which must be all that the command prints."""
    result = run(line, exit_code=2)
    assert result.stdout == "" and result.stderr.count("Error:") == 1
    return result.stderr
