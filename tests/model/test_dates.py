"""Tests that dates, times and durations get the canonical spelling of XML Schema 1.1, part 2."""

import pytest

from railml2srsm.model.dates import canonical_temporal
from railml2srsm.model.entities import TemporalValue


@pytest.mark.parametrize(
    ("datatype", "stated", "canonical"),
    [
        ("duration", "PT90S", "PT1M30S"),
        ("duration", "PT3600S", "PT1H"),
        ("duration", "PT36H0.50S", "P1DT12H0.5S"),
        ("duration", "PT10.0S", "PT10S"),
        ("duration", "-P14M", "-P1Y2M"),
        ("duration", "P45DT0S", "P45D"),
        ("duration", "-P0D", "PT0S"),
        ("duration", "soon", "soon"),
        ("dateTime", "2020-01-01T10:00:00.000+00:00", "2020-01-01T10:00:00Z"),
        ("dateTime", "2020-01-01T10:00:10.250+01:00", "2020-01-01T10:00:10.25+01:00"),
        ("date", "2020-01-10-00:00", "2020-01-10Z"),
        ("time", "10:00:00", "10:00:00"),
    ],
)
def test_each_value_has_one_spelling(datatype, stated, canonical):
    assert canonical_temporal(TemporalValue(stated, datatype)) == TemporalValue(canonical, datatype)
