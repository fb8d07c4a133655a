"""The seeds of the property tests, and the fixtures for the sample and the reference folder."""

import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

import railml2srsm
from tests.tracks import ROOT, SAMPLE

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("RAILML2SRSM_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
# `make mutants` asks only whether a test fails, and not for the smallest example.
settings.register_profile(
    "mutants", settings.get_profile("seeded"), max_examples=30, phases=[Phase.generate]
)
settings.load_profile("seeded")


def _reference(name):
    folder = Path(os.environ.get("RAILML2SRSM_REFERENCE", ROOT.parent / "shared")) / name
    if not folder.is_dir():
        pytest.skip(f"the reference folder with {name}/ is absent; set RAILML2SRSM_REFERENCE")
    return folder


@pytest.fixture(scope="session")
def corpus():
    return _reference("corpus")


@pytest.fixture(scope="session")
def ontology():
    return _reference("ontology")


@pytest.fixture(scope="session")
def era():
    return _reference("era")


@pytest.fixture(scope="session")
def converted(corpus):
    return cache(lambda name: railml2srsm.convert(corpus / name))


@pytest.fixture(scope="session")
def advanced(converted):
    return converted("advanced-example-3.2.xml")


@pytest.fixture(scope="session")
def sample():
    return railml2srsm.convert(SAMPLE)
