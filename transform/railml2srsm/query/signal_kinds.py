"""Tells what kind of signal a signal is, however its version of railML says it."""

import re

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SIGNAL
from railml2srsm.query.catalogue import Catalogue

_MAIN = {"entry", "exit", "block", "junction", "intermediate", "group", "home", "blocking"}
_FLAG = re.compile(r"is([A-Z]\w*?)Signal|is(Milepost|StopPost)")


def kinds_of_signals(catalogue: Catalogue) -> dict[str, str]:
    """Return `main`, `distant`, `combined`, `shunting`, `repeater` or the like, where stated.

    1. The `type` of a railML 2 signal, or of a railML 3.3 train movement signal.
    2. The function that the interlocking gives it. Those of a main signal count as `main`.
    3. What it is flagged as: `isSpeedSignal` gives `speed`.
    """
    functions = {
        target: function
        for signal in catalogue.of_kind("signalIL")
        if (function := signal.first("function", str))
        for target in signal.targets("refersTo")
    }
    found = {}
    for signal in catalogue.of_kind(*SIGNAL):
        name = signal.name or ""
        typed: list[Entity] = [signal, *catalogue.children(signal, "isTrainMovementSignal")]
        words = [own.first("type", str) for own in typed]
        words += functions.get(name), signal.first("function", str)
        flags = (_FLAG.fullmatch(key) for key, _ in signal.facts)
        words += sorted((m[1] or m[2])[0].lower() + (m[1] or m[2])[1:] for m in flags if m)
        if word := next(filter(None, words), None):
            found[name] = "main" if word in _MAIN else word
    return found
