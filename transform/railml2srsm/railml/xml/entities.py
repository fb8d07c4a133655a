"""The generic rule, by which any railML element becomes an entity with facts.

1. An attribute becomes a fact, whose value has the type that `attributes` gives it.
2. `name` and `description` become a label and a comment, as attributes or in a child like `<name>`.
3. A child with nothing but a `ref` becomes a reference, and one with nothing but text a text.
4. Any other child becomes a nested entity, unless a *handler* is registered for its kind. The
   readers of locations and coordinates step in that way.

This code runs for every element and attribute of a file. That is why it tests for an empty case
before a call that would do nothing, and why its longer methods are not split further.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from msgspec import Struct, field

from railml2srsm.io import values
from railml2srsm.model.entities import COMMENT, CONTENT, LABEL, Entity, Fact, Value
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.xml.attributes import SPEEDS, attribute_type, schema_spelling
from railml2srsm.railml.xml.stream import XmlElement, attributes_of, line_of
from railml2srsm.railml.xml.tags import LANGUAGE, TagNames

_NAME_KINDS = ("name", "additionalName", "assetName", "hasName", "objectName")
_LABEL_ATTRIBUTES = (("name", LABEL), ("description", COMMENT))
_ELEMENT_LENGTHS = (("netElement", "length"), ("length", "quantity"))
"""Where a net element states its length. The topology rests on it, so a bad one is an error."""
_MAX_CACHED_FACTS = 1000
"""For each kind. Without a limit, values that never recur would fill the cache."""


class OpenEntity(Struct, gc=False):
    """An entity whose attributes and children are still being read."""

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
"""Reads a child element of the given kind into its parent, in place of the generic rule."""


class XmlEntityReader:
    """Reads XML elements by the generic rule."""

    def __init__(self, draft: Draft, tags: TagNames) -> None:
        self.draft = draft
        self.tags = tags
        self.handlers: dict[str, ChildHandler] = dict.fromkeys(_NAME_KINDS, self._read_name)
        """The handlers by the kind of child. Other readers add theirs."""
        self._cached_facts: dict[str, dict[tuple[str, str], Fact]] = defaultdict(dict)
        """Facts by kind, attribute and text. Most recur, so sharing them saves time and memory."""

    def read_entity(self, node: XmlElement, kind: str, owner: str) -> Entity:
        """Read an object that stands on its own. If it has no id, it is named after `owner`."""
        entity = self.open_entity(node, kind, attributes_of(node), owner)
        content = node.text
        if content and not content.isspace():
            text = self.draft.text_with_language(
                content.strip(), node.get(LANGUAGE), entity.owner, node
            )
            entity.facts.append((CONTENT, text))
        self.add_children(node, entity)
        return entity.close()

    def open_entity(
        self, node: XmlElement, kind: str, attributes: dict[str, str], owner: str
    ) -> OpenEntity:
        """Name an object and read the given attributes. Its children are left to the caller."""
        name = self.draft.declare(attributes.pop("id", None), line_of(node), owner, kind)
        entity = OpenEntity(name, kind, name)
        if attributes:
            self.add_attributes(node, attributes, entity)
        return entity

    def add_children(self, nodes: Iterable[XmlElement], entity: OpenEntity) -> None:
        """Read child elements into an entity, each by its handler or else by the generic rule."""
        tags, handlers = self.tags, self.handlers
        for node in nodes:
            kind = tags[node.tag]
            if kind in handlers:
                handlers[kind](node, kind, entity)
            elif kind:
                self.add_nested(node, kind, entity)

    def add_nested(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Read a child into its parent as a reference, as a plain text or as a nested entity."""
        draft, attributes = self.draft, attributes_of(node)
        is_leaf = len(node) == 0
        is_external = kind == "external"  # Its id and ref are those of another system.
        if "ref" in attributes and is_leaf and len(attributes) == 1 and not is_external:
            parent.facts.append(
                (kind, draft.reference_to(attributes["ref"], kind, parent.owner, node))
            )
            return
        name = None
        if "id" in attributes and not is_external:
            name = draft.declare(attributes.pop("id"), line_of(node), parent.owner, kind)
        entity = OpenEntity(name, kind, name or parent.owner)
        content = node.text
        if content and not content.isspace():
            text = draft.text_with_language(
                content.strip(), attributes.pop(LANGUAGE, None), entity.owner, node
            )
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
            entity.facts += self._pop_labels(node, attributes, entity.owner)
        facts, cache = entity.facts, self._cached_facts[entity.kind]
        for attribute_and_text in attributes.items():  # The pair is the cache's key as it is.
            fact = cache.get(attribute_and_text)
            if fact is None:
                attribute, text = attribute_and_text
                fact = self._parse_attribute(node, attribute, text, entity)
            if fact is not None:
                facts.append(fact)

    def _parse_attribute(
        self, node: XmlElement, attribute: str, text: str, entity: OpenEntity
    ) -> Fact | None:
        """Return an attribute as a fact, or None if it says nothing about the object.

        References and bad values are not cached, since each use may need a finding of its own.
        """
        key, stripped = self.tags[attribute], text.strip()
        if not key or attribute == LANGUAGE:
            return None
        value: Value | None = stripped
        match attribute_type(entity.kind, key):
            case "reference":
                key_in_findings = entity.kind if key == "ref" else key
                return key, self.draft.reference_to(text, key_in_findings, entity.owner, node)
            case "choice":
                value = schema_spelling(key, text)
            case "number":
                is_end_of_speed = stripped == "end" and key in SPEEDS
                value = stripped if is_end_of_speed else values.parse_number(text)
            case "boolean":
                value = values.BOOLEANS.get(stripped.lower())
            case "date":
                value = values.parse_date_time(stripped) or stripped
            case "duration":
                value = values.parse_duration(stripped) or stripped
        if value is None:
            self._report_bad_value(node, key, text, entity)
            return key, stripped
        fact = key, value
        cache = self._cached_facts[entity.kind]
        if len(cache) < _MAX_CACHED_FACTS:
            cache[attribute, text] = fact
        return fact

    def _report_bad_value(self, node: XmlElement, key: str, text: str, entity: OpenEntity) -> None:
        """Report a number or a truth value that could not be parsed."""
        if attribute_type(entity.kind, key) == "number":
            cause = values.not_a_number(key, text)
        else:
            cause = f"{key}={text!r} is neither true nor false"
        message = f"{cause}. It was kept as text, and not used."
        code = "bad-value" if (entity.kind, key) in _ELEMENT_LENGTHS else "kept-as-text"
        self.draft.findings.add(code, message, entity.owner, line_of(node))

    def _read_name(self, node: XmlElement, kind: str, parent: OpenEntity) -> None:
        """Give the parent a label. A name that says more, such as its type, is nested as well."""
        attributes = attributes_of(node)
        if "name" not in attributes:
            attributes["name"] = attributes.pop("value", "") or (node.text or "").strip()
        labels = self._pop_labels(node, attributes, parent.owner)
        parent.facts += labels
        if attributes:
            entity = OpenEntity(None, kind, parent.owner)
            entity.facts += labels
            self.add_attributes(node, attributes, entity)
            parent.facts.append((kind, entity.close()))

    def _pop_labels(self, node: XmlElement, attributes: dict[str, str], owner: str) -> list[Fact]:
        """Remove the name, the description and their language, and return them as facts."""
        language = attributes.pop("language", None) or attributes.pop(LANGUAGE, None)
        labels: list[Fact] = []
        for attribute, key in _LABEL_ATTRIBUTES:
            if attribute not in attributes:
                continue
            words = attributes.pop(attribute)
            if words.strip():
                text = self.draft.text_with_language(words, language, owner, node)
                labels.append((key, text))
                language = text.language  # An invalid language is dropped, and so reported once.
        return labels
