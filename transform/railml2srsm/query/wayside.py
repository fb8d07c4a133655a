"""Holds what knows the things along a way. All of it shares one index of their locations."""

from functools import cached_property

from railml2srsm.query.along_way import OverlapFinder
from railml2srsm.query.places import Places
from railml2srsm.query.profiles import Profiles
from railml2srsm.query.speed_limits import SpeedLimits
from railml2srsm.query.stated_speeds import StatedSpeeds
from railml2srsm.query.states import States
from railml2srsm.query.track_objects import TrackObjects


class Wayside:
    """The objects, profiles and speed limits of one railway. Each is indexed on first use."""

    def __init__(self, places: Places) -> None:
        self._places = places

    @cached_property
    def track_objects(self) -> TrackObjects:
        """The objects that a train passes."""
        return TrackObjects(self._places, self._finder)

    @cached_property
    def profiles(self) -> Profiles:
        """All speeds, gradients, curves and electrification."""
        return Profiles(self._places, self._finder, self.stated_speeds)

    @cached_property
    def speed_limits(self) -> SpeedLimits:
        """The limits that govern."""
        return SpeedLimits(self._places, self.stated_speeds, self.states)

    @cached_property
    def states(self) -> States:
        """What is planned, in use or closed."""
        return States(self._places.catalogue)

    @cached_property
    def stated_speeds(self) -> StatedSpeeds:
        """The speeds that each object states."""
        return StatedSpeeds(self._places.catalogue, self._finder)

    @cached_property
    def _finder(self) -> OverlapFinder:
        return OverlapFinder(self._places)
