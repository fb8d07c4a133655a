"""The generic rule: any railML element becomes an entity with facts."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from msgspec import Struct, field

from railml2srsm.io import values
from railml2srsm.model.entities import COMMENT, CONTENT, LABEL, Entity, Fact, Value
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.xml.attributes import SPEEDS, choice, type_of
from railml2srsm.railml.xml.stream import XmlElement, attributes_of, line_of
from railml2srsm.railml.xml.tags import LANGUAGE, TagNames

_NAME_KINDS = ("name", "additionalName", "assetName", "hasName", "objectName")
_WORDS = (("name", LABEL), ("description", COMMENT))
_ELEMENT_LENGTHS = (("netElement", "length"), ("length", "quantity"))
_REMEMBERED_FACTS = 1000


class OpenEntity(Struct, gc=False):
    """An entity whose children are being read."""

    name: str | None
    kind: str
    owner: str
    """Its own name, or else that of the nearest object with one: what findings are about."""
    facts: list[Fact] = field(default_factory=list)
    locations: list[str] = field(default_factory=list)

    def close(self) -> Entity:
        """Return the finished entity."""
        return Entity(self.name, self.kind, tuple(self.facts), tuple(self.locations))


ChildHandler = Callable[[XmlElement, str, OpenEntity], None]


class XmlEntityReader:
    """Reads elements by the generic rule. `handlers` take over the kinds that mean more."""

    def __init__(self, draft: Draft, tags: TagNames) -> None:
        self.draft, self.tags = draft, tags
        self.handlers: dict[str, ChildHandler] = dict.fromkeys(_NAME_KINDS, self._name)
        # Most facts recur, such as type="mainTrack". Sharing them saves time and memory.
        self._known: dict[str, dict[tuple[str, str], Fact]] = defaultdict(dict)

    def read(self, node: XmlElement, kind: str, owner: str) -> Entity:
        """Read an object that stands on its own, and so needs a name."""
        entity = self.begin(node, kind, attributes_of(node), owner)
        if (content := node.text) and not content.isspace():
            text = self.draft.text(content.strip(), node.get(LANGUAGE), entity.owner, node)
            entity.facts.append((CONTENT, text))
        self.add_children(node, entity)
        return entity.close()

    def begin(
        self, node: XmlElement, kind: str, attributes: dict[str, str], owner: str
    ) -> OpenEntity:
        """Name an object and read its attributes."""
        name = self.draft.declare(attributes.pop("id", None), line_of(node), owner, kind)
        entity = OpenEntity(name, kind, name)
        if attributes:
            self.add_attributes(node, attributes, entity)
        return entity

    def add_children(self, nodes: Iterable[XmlElement], entity: OpenEntity) -> None:
        """Read child elements into an entity."""
        tags, handlers = self.tags, self.handlers
        for node in nodes:
            kind = tags[node.tag]
            if kind in handlers:
                handlers[kind](node, kind, entity)
            elif kind:
                self.nest(node, kind, entity)

    def nest(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Read a child as a link, as a plain text or as a nested entity."""
        attributes = attributes_of(node)
        draft, is_leaf = self.draft, not len(node)
        is_own = kind != "external"  # Its id and ref are those of another system.
        if "ref" in attributes and is_leaf and len(attributes) == 1 and is_own:
            parent.facts.append((kind, draft.refer(attributes["ref"], kind, parent.owner, node)))
            return
        name = None
        if "id" in attributes and is_own:
            name = draft.declare(attributes.pop("id"), line_of(node), parent.owner, kind)
        entity = OpenEntity(name, kind, name or parent.owner)
        if (content := node.text) and not content.isspace():
            text = draft.text(content.strip(), attributes.pop(LANGUAGE, None), entity.owner, node)
            if is_leaf and not attributes and not name:
                parent.facts.append((kind, text))
                return
            entity.facts.append((CONTENT, text))
        if attributes:
            self.add_attributes(node, attributes, entity)
        if not is_leaf:
            self.add_children(node, entity)
        parent.facts.append((kind, entity.close()))

    def add_attributes(
        self, node: XmlElement, attributes: dict[str, str], entity: OpenEntity
    ) -> None:
        """Read attributes into an entity."""
        if "name" in attributes or "description" in attributes:
            entity.facts += self._words(node, attributes, entity.owner)
        facts, known = entity.facts, self._known[entity.kind]
        for pair in attributes.items():
            if fact := known.get(pair) or self._fact(node, pair[0], pair[1], entity):
                facts.append(fact)

    def _fact(self, node: XmlElement, attribute: str, text: str, entity: OpenEntity) -> Fact | None:
        key, stripped = self.tags[attribute], text.strip()
        if not key or attribute == LANGUAGE:
            return None
        value: Value | None = stripped
        match type_of(entity.kind, key):
            case "link":
                role = entity.kind if key == "ref" else key
                return key, self.draft.refer(text, role, entity.owner, node)
            case "choice":
                value = choice(key, text)
            case "number" if stripped != "end" or key not in SPEEDS:
                value = values.parse_number(text)
            case "boolean":
                value = values.BOOLEANS.get(stripped.lower())
            case "date":
                value = values.parse_date_time(stripped) or stripped
            case "duration":
                value = values.parse_duration(stripped) or stripped
        if value is None:
            cause = f"{key}={text!r} is neither true nor false"
            if type_of(entity.kind, key) == "number":
                cause = values.not_a_number(key, text)
            message = f"{cause}. It was kept as text, and not used."
            code = "bad-value" if (entity.kind, key) in _ELEMENT_LENGTHS else "kept-as-text"
            self.draft.findings.add(code, message, entity.owner, line_of(node))
            return key, stripped
        fact = key, value
        if len(known := self._known[entity.kind]) < _REMEMBERED_FACTS:
            known[attribute, text] = fact
        return fact

    def _name(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Give the parent a label. A name that says more, such as its type, also stays whole."""
        attributes = attributes_of(node)
        if "name" not in attributes:
            attributes["name"] = attributes.pop("value", "") or (node.text or "").strip()
        words = self._words(node, attributes, parent.owner)
        parent.facts += words
        if attributes:
            entity = OpenEntity(None, kind, parent.owner)
            entity.facts += words
            self.add_attributes(node, attributes, entity)
            parent.facts.append((kind, entity.close()))

    def _words(self, node: XmlElement, attributes: dict[str, str], owner: str) -> list[Fact]:
        tag = attributes.pop("language", None) or attributes.pop(LANGUAGE, None)
        words: list[Fact] = []
        for attribute, key in _WORDS:
            if attribute in attributes and (text := attributes.pop(attribute)).strip():
                words.append((key, tagged := self.draft.text(text, tag, owner, node)))
                tag = tagged.language
        return words
