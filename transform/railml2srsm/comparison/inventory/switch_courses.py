"""Takes out of a railML 2 switch or crossing what depends on which way its track is written.

Whether a branch is `incoming` or `outgoing` turns with the track. Its `course` may turn or not,
since exporters see it from different ends. Little is lost without these, as the passages and the
left and right legs of every junction are compared by themselves.
"""

from railml2srsm.model.entities import Entity, Fact, Value

_KINDS = ("switch", "crossing")
_COURSE_KEYS = ("course", "trackContinueCourse", "normalPosition")
_RADIUS_KEYS = ("radius", "trackContinueRadius")
_SIDES = ("left", "right")


def may_be_reversed(old: Entity, new: Entity) -> bool:
    """Return whether the track under a switch or crossing may run the other way in the new state.

    It does not if its one branch has kept its orientation. A crossing has both orientations.
    """
    old_orientations, new_orientations = (
        [branch.first("orientation", str) for branch in statement.values_of("connection", Entity)]
        for statement in (old, new)
    )
    return len(old_orientations) > 1 or old_orientations != new_orientations


def without_courses(statement: Entity) -> Entity:
    """Return a statement that is the same whichever way the track under it runs."""
    if statement.kind not in _KINDS:
        return statement
    branches = statement.values_of("connection", Entity)
    branch_courses = {branch.first("course", str) for branch in branches}
    position = statement.first("normalPosition", str)
    facts = []
    for key, value in statement.facts:
        if key == "normalPosition" and position in _SIDES and branch_courses.intersection(_SIDES):
            value = "the branch" if position in branch_courses else "the through track"
        facts.append((key, value))
    return _without_sides(Entity(None, statement.kind, tuple(facts)))


def _without_sides(statement: Entity) -> Entity:
    facts: list[Fact] = [
        (key, _sideless_value(key, value))
        for key, value in statement.facts
        if not (key == "orientation" and value in ("incoming", "outgoing"))
    ]
    return Entity(None, statement.kind, tuple(facts))


def _sideless_value(key: str, value: Value) -> Value:
    if key == "connection" and isinstance(value, Entity):
        return _without_sides(value)
    if key in _COURSE_KEYS and value in _SIDES:
        return "left or right"
    if key in _RADIUS_KEYS and isinstance(value, float):
        return abs(value)
    return value
