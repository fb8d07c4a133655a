"""The railML that the laws are tried on. Start reading tests/laws here.

A law says that some way of rewriting a file changes none of its answers. Each `test_` module
holds one, but for `test_generator.py`, which tests these helpers:

1. `random_tracks` and `random_objects` draw a railway by chance, in the terms of `ground`.
2. `cuts` decides where a file cuts its tracks into elements, and which of those it reverses.
   `write_railml2` and `write_railml3` write the file.
3. `order_and_ids` and `element_reversal` rewrite any file without changing what it says.
4. `surveys` chooses what to ask, and `questions` asks it of the network before and after.
5. `ground_terms` takes out of the answers what a law lets differ, and `differences` compares them.

Each source has the name that its tests carry:

- `railml3-seed007` and `railml2-seed007` are drawn by chance, and then cut and reversed.
- `data/…` and `cases/…` are files of this repository.
- `corpus/…` are files of other producers. Their tests skip where the corpus is absent.

There is one seed for every ten of RAILML2SRSM_EXAMPLES. To run one seed:

    pytest tests/laws -k railml3-seed007
"""

import os
from dataclasses import dataclass
from functools import cache
from random import Random

from tests.laws.cuts import CutPlan, plan_cuts
from tests.laws.ground import GroundRailway
from tests.laws.questions import Subject, Survey, answers
from tests.laws.random_objects import draw_railway
from tests.laws.surveys import draw_survey, parts_of, points_on
from tests.laws.write_railml2 import sections, write_railml2
from tests.laws.write_railml3 import write_railml3
from tests.tracks import ROOT, convert

FEWEST_SEEDS = 10  # These hold every hard case, as test_generator.py shows.
SEEDS = range(max(FEWEST_SEEDS, int(os.environ.get("RAILML2SRSM_EXAMPLES", "100")) // 10))
GENERATED = {
    f"railml{version}-seed{seed:03}": (seed, version) for version in (3, 2) for seed in SEEDS
}
SAMPLES = [f"data/{path.name}" for path in sorted((ROOT / "data").glob("*.xml"))]
CASES = [
    path.relative_to(ROOT / "tests").as_posix()
    for path in sorted((ROOT / "tests" / "cases").glob("railml[23]/*.xml"))
]
CORPUS_3 = [
    "corpus/advanced-example-3.2.xml",
    "corpus/hs-trains-3.3.xml",
    "corpus/osm2railml-3.1.xml",
    "corpus/osrd-tiny-infra-3.1.xml",
    "corpus/rail-aid-3.1.xml",
    "corpus/simple-example-rtc-3.2.xml",
    "corpus/simplest-example-3.2.xml",
]
CORPUS_2 = [
    "corpus/editor-cross-2.5.railml",
    "corpus/ftia-2.2.xml",
    "corpus/simplest-example-2.4.xml",
]
NETWORKS = [*GENERATED, *SAMPLES, *CORPUS_3, *CORPUS_2]


@dataclass
class GeneratedFile:
    """A drawn railway as a file. `parts` are its elements, under the converter's names."""

    railway: GroundRailway
    cut_plan: CutPlan
    document: bytes
    parts: list


def written(name, *, plain=False):
    """Return a generated file. A `plain` one reverses nothing, and cuts only where it must."""
    seed, version = GENERATED[name]
    railway = draw_railway(seed, version)
    chance = Random(f"{name}, plain: {plain}")
    cut_plan = plan_cuts(railway, None if plain else chance)
    if version == 2:
        document = write_railml2(railway, cut_plan, chance)
        return GeneratedFile(railway, cut_plan, document, sections(railway, cut_plan))
    document = write_railml3(railway, cut_plan, chance)
    return GeneratedFile(railway, cut_plan, document, cut_plan.all_parts())


def read(name, request):
    """Return the bytes of the source with this name."""
    if name in GENERATED:
        return written(name).document
    folder, _, file = name.partition("/")
    if folder == "corpus":
        return (request.getfixturevalue("corpus") / file).read_bytes()
    return (ROOT / name if folder == "data" else ROOT / "tests" / name).read_bytes()


@dataclass
class OriginalFile:
    """A file as it is, with what it answers. Several laws share it, and none may change it."""

    subject: Subject
    survey: Survey
    answers: dict

    @property
    def network(self):
        return self.subject.network

    def answers_of(self, network):
        """Put the same questions to a network that has the same ids and elements."""
        return answers(self.subject.with_network(network), self.survey)


@cache
def original_of(document):
    network = convert(document)
    subject = Subject(network, parts_of(network))
    survey = draw_survey(document, network, points_on(subject.parts))
    return OriginalFile(subject, survey, answers(subject, survey))
