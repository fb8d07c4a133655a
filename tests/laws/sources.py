"""The railML that the laws are tried on, each under the name that its tests carry.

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

from tests.laws.cuts import Spelling, spell
from tests.laws.ground import Railway
from tests.laws.questions import Subject, Survey, answers
from tests.laws.random_objects import draw_railway
from tests.laws.surveys import draw_survey, parts_of, points_on
from tests.laws.write_railml2 import sections, write_railml2
from tests.laws.write_railml3 import write_railml3
from tests.tracks import ROOT, convert

FEWEST_SEEDS = 10  # These hold every hard thing, as test_generator.py shows.
SEEDS = range(max(FEWEST_SEEDS, int(os.environ.get("RAILML2SRSM_EXAMPLES", "100")) // 10))
GENERATED = {f"railml{v}-seed{seed:03}": (seed, v) for v in (3, 2) for seed in SEEDS}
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
class Written:
    """A drawn railway in one spelling."""

    railway: Railway
    spelling: Spelling
    document: bytes
    parts: list


def written(name, *, plain=False):
    seed, version = GENERATED[name]
    railway = draw_railway(seed, version)
    chance = Random(f"{name}, plain: {plain}")
    spelling = spell(railway, None if plain else chance)
    if version == 2:
        document = write_railml2(railway, spelling, chance)
        return Written(railway, spelling, document, sections(railway, spelling))
    document = write_railml3(railway, spelling, chance)
    return Written(railway, spelling, document, spelling.all_parts())


def read(name, request):
    if name in GENERATED:
        return written(name).document
    folder, _, file = name.partition("/")
    if folder == "corpus":
        return (request.getfixturevalue("corpus") / file).read_bytes()
    return (ROOT / name if folder == "data" else ROOT / "tests" / name).read_bytes()


@dataclass
class Original:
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
    return Original(subject, survey, answers(subject, survey))
