"""Reads the attributes by which railML 2 and 3 say what a speed is, and which trains it is for."""

from railml2srsm.model.entities import Entity
from railml2srsm.text import format_number

_MARKS_FOR_THE_END = ("end", 999.9, 999.0)
"""Before railML 2.3 had `end`, 999.9 stood for it. Some exporters write 999."""
SPEED_KEYS = ("vMax", "maxSpeed", "branchingSpeed", "joiningSpeed")
"""The attributes that hold a speed limit."""
_CATEGORY_KEYS = ("trainCategory", "etcsTrainCategory", "etcsTrainCategoryNumber")


def is_end_of_speed(value: object) -> bool:
    """Return whether the value of a `vMax` or `maxSpeed` only marks the end of a limit."""
    return value in _MARKS_FOR_THE_END


def train_categories_of(entity: Entity) -> tuple[str, ...]:
    """Return the train categories that an object names, be they words or ETCS numbers."""
    categories = set()
    for key, value in entity.facts:
        if key in _CATEGORY_KEYS and isinstance(value, float):
            categories.add(format_number(value))
        elif key in _CATEGORY_KEYS and isinstance(value, str) and value:
            categories.add(value)
    return tuple(sorted(categories))
