"""`pytest --ferrogl-check` runs the tests on FerroGL, and fails each one during which the driver made a report."""

from __future__ import annotations

import os
import tempfile

import pytest

from . import activate


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--ferrogl-check", action="store_true", help="fail tests in which FerroGL's check makes a report")


def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """This comes before any conftest.py, which may load OpenGL."""
    if early_config.known_args_namespace.ferrogl_check:
        checker = _Checker()
        early_config.add_cleanup(checker.close)
        early_config.pluginmanager.register(checker)
        activate(check=True)


class _Checker:
    def __init__(self) -> None:
        descriptor, self._path = tempfile.mkstemp(prefix="ferrogl-check-")
        self._log = open(descriptor, encoding="utf-8", errors="replace")  # noqa: SIM115
        self._outside_tests: list[str] = []
        os.environ["FERROGL_CHECK_LOG"] = self._path

    def close(self) -> None:
        self._log.close()
        os.unlink(self._path)

    def _take_reports(self) -> list[str]:
        return [line.rstrip("\n").replace("\t", ": ", 1) for line in self._log.readlines()]

    def pytest_runtest_logstart(self) -> None:
        self._outside_tests += self._take_reports()

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        """It runs before pytest's own hook, which then sees the step as having failed."""
        reports = "\n".join(self._take_reports())
        if not reports:
            return
        if call.excinfo is None or call.excinfo.errisinstance(pytest.skip.Exception):
            message = f"FerroGL's check reported:\n{reports}"
            call.excinfo = pytest.CallInfo.from_call(lambda: pytest.fail(message, pytrace=False), call.when).excinfo
        else:
            item.add_report_section(call.when, "FerroGL reports", reports)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self._outside_tests += self._take_reports()
        if self._outside_tests and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self._outside_tests:
            terminalreporter.section("FerroGL's reports from outside any test", red=True)
            terminalreporter.line("\n".join(self._outside_tests))
