"""Compares two sets of answers, and says for each question where they first differ."""

from itertools import zip_longest

import pytest

import railml2srsm

MILLIMETRE = 1e-3
# About a millimetre, in the columns that hold degrees or the share of an element.
FINE_COLUMNS = {"longitude": 2e-8, "latitude": 2e-8, "geometry": 2e-8, "coordinate": 1e-6}
# A bearing is rounded to a tenth of a degree, so noise may move it by one such step.
FINE_COLUMNS["bearing"] = 0.11
# These are rounded to a millimetre in a CRS that magnifies the ground.
FINE_COLUMNS |= dict.fromkeys(("x", "y", "bounds"), 3 * MILLIMETRE)


def is_close(a, b, tolerance):
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(is_close(a[key], b[key], tolerance) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(
            is_close(x, y, tolerance) for x, y in zip(a, b, strict=True)
        )
    if type(a) in (int, float) and type(b) in (int, float):
        return abs(a - b) <= tolerance
    return a == b


def differing_columns(a, b, *, exact):
    def tolerance(column):
        return 0 if exact else FINE_COLUMNS.get(column, MILLIMETRE)

    return [key for key in a | b if not is_close(a.get(key), b.get(key), tolerance(key))]


def first_difference(rows_a, rows_b, *, exact):
    for number, (a, b) in enumerate(zip_longest(rows_a, rows_b, fillvalue={})):
        if a != b and (columns := differing_columns(a, b, exact=exact)):
            shown = [key for key in ("journey", "asked", "point", "id") if key not in columns]
            a, b = ({key: row[key] for key in shown + columns if key in row} for row in (a, b))
            return f"row {number} differs\n    before: {a}\n    after:  {b}"
    return None


def differences(before, after, *, exact):
    """Return one text for each question whose answers differ."""
    texts = []
    for question in before | after:
        rows = before.get(question, []), after.get(question, [])
        if text := first_difference(*rows, exact=exact):
            texts.append(f"{question}: {text}")
    return texts


def reported_changes(a, b):
    """Return what `compare` and `diff` have against two networks that are the same."""
    if a.table("elements").empty:  # Both refuse a network without a micro level.
        return []
    complaints = []
    comparison = railml2srsm.compare(a, b)
    if not comparison.same:
        complaints.append(f"compare: {comparison.differences[:1]}")
    if changes := railml2srsm.diff(a, b, mileage=True, coordinates=True).changes:
        complaints.append(f"diff: {len(changes)} changes, first: {changes[0].sentence}")
    return complaints


def fail_on(complaints):
    if complaints:
        pytest.fail("\n".join(complaints), pytrace=False)
