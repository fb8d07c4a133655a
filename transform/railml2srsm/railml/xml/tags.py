"""Tells railML's own names from those of extensions, whatever the prefix or namespace."""

import re
from urllib.parse import quote

from railml2srsm.model.names import escape

LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
IGNORED = ""
"""The kind of a comment, and the key of an attribute that only steers a validator."""

_OWN = re.compile(r"https?://(www\.)?(railml\.org/schemas/|opengis\.net/gml)", re.IGNORECASE)
_IRI = re.compile(
    r"[A-Za-z][A-Za-z0-9+.-]*:(//[\w.-]+(:\d+)?(?=[/#]|$)|(?!//))[\w.~:/=&+,;@-]*#?", re.ASCII
)
# An extension must not speak in the terms that the graph's meaning rests on.
_RESERVED = re.compile(
    r"\w+://([\w.]*\.)?(cdm\.ovh|w3\.org|w3id\.org|opengis\.net)/|urn:railml2srsm"
)


class TagNames(dict[object, str]):
    """Maps lxml's tags and attribute names to a railML name or to an extension's IRI."""

    def __init__(self, namespace: str) -> None:
        super().__init__()
        self._namespace = namespace

    def __missing__(self, tag: object) -> str:
        self[tag] = name = self._name(tag) if isinstance(tag, str) else IGNORED
        return name

    def _name(self, tag: str) -> str:
        namespace, local = split(tag)
        if local in ("schemaLocation", "noNamespaceSchemaLocation"):
            return IGNORED
        if namespace in ("", self._namespace) or _OWN.match(namespace):
            return escape(local)
        return iri_of(namespace, local)


def split(tag: str) -> tuple[str, str]:
    """Return the namespace and the local name of a tag."""
    namespace, _, local = tag.rpartition("}")
    return namespace[1:], local


def iri_of(namespace: str, local: str) -> str:
    """Return the IRI of an XML name in a namespace."""
    if not _IRI.fullmatch(namespace) or _RESERVED.match(namespace):
        namespace = "urn:railml2srsm:extension:" + quote(namespace, safe="")
    separator = "" if namespace.endswith(("#", "/")) else "#"
    return namespace + separator + escape(local)
