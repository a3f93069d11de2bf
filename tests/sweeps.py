"""A long sweep has a sample in the suite. `make test-long` runs the rest."""

import pytest


def sweep(cases, sample):
    """The cases as parameters. Those that are not in the sample are marked `long`."""
    cases = list(cases)
    assert all(case in cases for case in sample)
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=marks)
        for case in cases
        for marks in [[] if case in sample else [pytest.mark.long]]
    ]
