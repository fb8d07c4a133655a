"""Tells what kind of signal a signal is, however its version of railML says it."""

import re

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SIGNAL
from railml2srsm.query.catalogue import Catalogue

_FUNCTIONS_OF_MAIN_SIGNALS = {
    "entry",
    "exit",
    "block",
    "junction",
    "intermediate",
    "group",
    "home",
    "blocking",
}
_TYPES_FOR_TRAIN_MOVEMENT = ("main", "distant", "repeater", "combined", "shunting")
_RAILML_2_PURPOSES = ("speed", "milepost", "catenary")
"""The children by which railML 2 flags a kind of signal."""
_FLAG = re.compile(r"is([A-Z]\w*?)Signal|is(Milepost|StopPost)")
"""The child by which railML 3 flags a kind of signal. One of the two groups holds that kind."""


def kinds_of_signals(catalogue: Catalogue) -> dict[str, str]:
    """Return by signal `main`, `distant`, `combined`, `shunting` or the like, where it is stated.

    The first of these that a signal has counts:

    1. The `type` of a railML 2 signal, or of a railML 3.3 train movement signal.
    2. The function that the interlocking gives it, or its own. A main signal's counts as `main`.
    3. What it is flagged as: `isSpeedSignal` gives `speed`.
    """
    interlocking_functions = _interlocking_functions(catalogue)
    kinds = {}
    for signal in catalogue.of_kind(*SIGNAL):
        name = signal.name or ""
        movement_signals = catalogue.children(signal, "isTrainMovementSignal")
        types = [entity.first("type", str) for entity in (signal, *movement_signals)]
        functions = [interlocking_functions.get(name), signal.first("function", str)]
        for kind in (*types, *functions, *_flagged_kinds(signal)):
            if kind:
                kinds[name] = "main" if kind in _FUNCTIONS_OF_MAIN_SIGNALS else kind
                break
    return kinds


def purposes_of_signal(signal: Entity) -> set[str]:
    """Return all that a signal says it is for, in the words of railML 3, such as `speed`."""
    purposes = set(_flagged_kinds(signal))
    purposes.update(key for key, _ in signal.facts if key in _RAILML_2_PURPOSES)
    if signal.first("type", str) in _TYPES_FOR_TRAIN_MOVEMENT:
        purposes.add("trainMovement")
    return purposes


def _interlocking_functions(catalogue: Catalogue) -> dict[str, str]:
    """Return the function of each signal to which a `signalIL` refers."""
    functions = {}
    for interlocking_signal in catalogue.of_kind("signalIL"):
        if function := interlocking_signal.first("function", str):
            for signal in interlocking_signal.targets("refersTo"):
                functions[signal] = function
    return functions


def _flagged_kinds(signal: Entity) -> list[str]:
    """Return the kinds that a signal is flagged as, in alphabetical order."""
    kinds = []
    for key, _ in signal.facts:
        if match := _FLAG.fullmatch(key):
            kind = match[1] or match[2]
            kinds.append(kind[0].lower() + kind[1:])
    return sorted(kinds)
