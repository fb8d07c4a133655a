"""Says which of several speed limits at one place governs a train.

A user names a train by its speed profiles and its categories. If none is named, every limit counts.
Otherwise these count:

1. The limits for one of the train's profiles or categories. A category may be that of the limit, or
   that of its profile. But a category alone earns no higher speed that asks more of a train, such
   as tilting.
2. The limits that name no trains. A profile that decreases the speed, and asks nothing of a train,
   names none: files state temporary restrictions that way.
3. The limits of a basic profile, unless the train has a limit here that takes their place. That of
   a temporary section always counts. A profile for the type `all` that asks nothing is basic too.
4. If only categories are named, the train may have any profile that asks nothing of it. The limits
   of those can lower one that counts by the rules above.

Of these, two kinds give way:

5. Among the speed changes, or within one attribute group, the entry for all categories gives way to
   that for the train's category.
6. If several profiles that the user has named increase the speed, all give way to the highest.

The lowest limit that is left governs.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from railml2srsm.errors import UsageError
from railml2srsm.model.entities import LABEL, Entity, Text
from railml2srsm.model.names import UUID_SCHEME, id_of, name_of, shared_uuid_in
from railml2srsm.model.speeds import train_categories_of
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.stated_speeds import SpeedLimit
from railml2srsm.text import format_number

_DEMANDS_ON_A_TRAIN = frozenset(
    {
        *("braking", "load", "tilting", "trainProtectionSystem"),
        *("maxAxleLoad", "maxCantDeficiency", "maxMeterLoad", "axleLoad", "meterLoad"),
    }
)
"""The attributes and children by which a speed profile is for some trains only."""
_MOST_NAMES_LISTED = 20
"""In the message for an unknown train."""


class Train(NamedTuple):
    """What a user has said of a train."""

    profiles: frozenset[str]
    categories: frozenset[str]


class _SpeedProfile(NamedTuple):
    """What a `speedProfile` says of the trains that it is for."""

    influence: str
    is_basic: bool = False
    types: frozenset[str] = frozenset()
    """Its types of train, such as `freight`."""
    numbers: frozenset[str] = frozenset()
    """Its ETCS categories. These follow from its demands, so a train that has one meets those."""
    has_demands: bool = False

    @property
    def asks_nothing(self) -> bool:
        """Whether it says nothing of the trains that it is for."""
        return not self.types and not self.numbers and not self.has_demands

    @property
    def admits_by_category(self) -> bool:
        """Whether a train's category is enough for it. In doubt, a restriction counts."""
        return not self.has_demands or self.influence == "decreasing"


_UNKNOWN_PROFILE = _SpeedProfile("decreasing")
"""Stands for a profile that is missing from the file. No train can be sure to be exempt from it."""


class Trains:
    """The speed profiles and the train categories of one railway."""

    def __init__(self, catalogue: Catalogue, limits: Iterable[SpeedLimit]) -> None:
        self._profiles: dict[str, _SpeedProfile] = {}
        self._profiles_called: dict[str, set[str]] = {}
        """By id and by name. In a merged network, each source may have one that is so called."""
        for entity in catalogue.of_kind("speedProfile"):
            name = entity.name or ""
            self._profiles[name] = _read_profile(entity, catalogue)
            labels = [label.text.strip() for label in entity.values_of(LABEL, Text)]
            for spelling in (name, id_of(name), catalogue.id_without_source(name), *labels):
                self._profiles_called.setdefault(spelling, set()).add(name)
        for name in (*self._profiles, *catalogue.duplicates):
            # A UUID names one profile, even where the sources differ too much to count it once.
            uuid = shared_uuid_in(name)
            if uuid and UUID_SCHEME + uuid in self._profiles_called:
                self._profiles_called[name] = self._profiles_called[UUID_SCHEME + uuid]
        self._categories = {category for limit in limits for category in limit.categories}
        for profile in self._profiles.values():
            self._categories |= profile.types | profile.numbers

    def named(self, wanted: str | int | Iterable[str | int]) -> Train:
        """Return the train that has some profiles or categories. Refuse any that is unknown."""
        is_several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        given: list[object] = [*wanted] if is_several else [wanted]  # type: ignore[misc]
        words = [format_number(word) if isinstance(word, float) else str(word) for word in given]
        profiles: set[str] = set()
        for word in words or [""]:
            called = self._profiles_called.get(word) or self._profiles_called.get(name_of(word))
            if not called and word not in self._categories:
                raise UsageError(f"{word!r} is no speed profile or category; {self._choices()}")
            profiles |= called or set()
        return Train(frozenset(profiles), frozenset(self._categories.intersection(words)))

    def limits_for(self, train: Train, limits: Sequence[SpeedLimit]) -> list[SpeedLimit]:
        """Return those of the limits at one place that a train must keep to."""
        limits = [limit for limit in limits if not _is_for_other_categories(limit, train)]
        named = [limit for limit in limits if self._is_named(limit, train)]
        has_replacement = any(not self._has_influence(limit, "decreasing") for limit in named)
        binding = [
            limit
            for limit in limits
            if limit in named
            or self._names_no_trains(limit)
            or (self._is_basic(limit) and (limit.is_temporary or not has_replacement))
        ]
        if binding and not train.profiles:
            binding += [limit for limit in limits if self._may_be_for_any(limit)]
        binding = [limit for limit in binding if not _gives_way_to_category(limit, named)]
        return self._without_lower_increases(binding, train)

    def _profiles_of(self, limit: SpeedLimit) -> list[_SpeedProfile]:
        return [self._profiles.get(name, _UNKNOWN_PROFILE) for name in limit.profiles]

    def _is_named(self, limit: SpeedLimit, train: Train) -> bool:
        """Rule 1."""
        if train.profiles.intersection(limit.profiles):
            return True
        has_category = not train.categories.isdisjoint(limit.categories)
        if not limit.profiles:
            return has_category
        for profile in self._profiles_of(limit):
            has_type = has_category or bool(profile.types & train.categories)
            if profile.numbers & train.categories or (has_type and profile.admits_by_category):
                return True
        return False

    def _names_no_trains(self, limit: SpeedLimit) -> bool:
        """Rule 2."""
        if not limit.profiles:
            return not limit.categories
        profiles = self._profiles_of(limit)
        return any(
            profile.influence == "decreasing" and profile.asks_nothing for profile in profiles
        )

    def _is_basic(self, limit: SpeedLimit) -> bool:
        """Rule 3."""
        return any(profile.is_basic for profile in self._profiles_of(limit))

    def _may_be_for_any(self, limit: SpeedLimit) -> bool:
        """Rule 4."""
        profiles = self._profiles_of(limit)
        return any(profile.asks_nothing and not profile.is_basic for profile in profiles)

    def _has_influence(self, limit: SpeedLimit, influence: str) -> bool:
        profiles = self._profiles_of(limit)
        return bool(profiles) and all(profile.influence == influence for profile in profiles)

    def _without_lower_increases(self, limits: list[SpeedLimit], train: Train) -> list[SpeedLimit]:
        """Rule 6. Within one profile, the lowest limit still holds."""
        by_profile: dict[str, list[SpeedLimit]] = {}
        others = []
        for limit in limits:
            named_profiles = train.profiles.intersection(limit.profiles)
            if (
                named_profiles
                and self._has_influence(limit, "increasing")
                and not limit.is_temporary
            ):
                for name in named_profiles:
                    by_profile.setdefault(name, []).append(limit)
            else:
                others.append(limit)
        lowest = {name: min(limit.value for limit in by_profile[name]) for name in by_profile}
        for name, value in lowest.items():
            if value == max(lowest.values()):
                others += by_profile[name]
        return others

    def _choices(self) -> str:
        names = sorted({*self._profiles, *self._categories})
        if not names:
            return "the network has none, so its limits are for all trains"
        unlisted = len(names) - _MOST_NAMES_LISTED
        more = f" or {unlisted:,} more" if unlisted > 0 else ""
        return f"try {', '.join(names[:_MOST_NAMES_LISTED])}{more}"


def _read_profile(entity: Entity, catalogue: Catalogue) -> _SpeedProfile:
    types: set[str] = set()
    numbers = set(train_categories_of(entity))
    has_demands = any(key in _DEMANDS_ON_A_TRAIN for key, _ in entity.facts)
    for train_type in catalogue.children(entity, "trainType"):
        types.update(train_type.values_of("type", str))
        for etcs_profile in catalogue.children(train_type, "etcsSpeedProfile"):
            numbers.update(train_categories_of(etcs_profile))
        has_demands = has_demands or train_type.first("cantDeficiency", float) is not None
    is_for_any_train = "all" in types and not numbers and not has_demands
    return _SpeedProfile(
        influence=(entity.first("influence", str) or "").lower(),
        is_basic=is_for_any_train or bool(entity.first("isBasicSpeedProfile", bool)),
        types=frozenset() if is_for_any_train else frozenset(types - {"all"}),
        numbers=frozenset(numbers),
        has_demands=has_demands,
    )


def _is_for_other_categories(limit: SpeedLimit, train: Train) -> bool:
    if not limit.categories or not train.categories:
        return False
    return train.categories.isdisjoint(limit.categories)


def _gives_way_to_category(limit: SpeedLimit, named: Sequence[SpeedLimit]) -> bool:
    """Rule 5."""
    if limit.categories or limit.list_name is None or limit.is_temporary:
        return False
    return any(
        other.categories and (other.list_name, other.profiles) == (limit.list_name, limit.profiles)
        for other in named
    )
