"""Tells railML's own names from those of extensions, whatever the prefix or namespace.

lxml writes a tag or an attribute's name as `{namespace}local`. One of railML or GML is known by its
local name alone, such as `signal`. One of an extension becomes an IRI.
"""

import re
from urllib.parse import quote

from railml2srsm.model.names import escape

LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
"""The attribute `xml:lang`."""
IGNORED = ""
"""The kind of a comment, and the key of an attribute that only steers a validator."""

_RAILML_OR_GML = re.compile(
    r"https?://(www\.)?(railml\.org/schemas/|opengis\.net/gml)", re.IGNORECASE
)
_PLAIN_IRI = re.compile(
    r"""
    [A-Za-z][A-Za-z0-9+.-]*:                     # A scheme,
    ( //[\w.-]+ (:\d+)? (?=[/#]|$) | (?!//) )    # a host with its port, or none,
    [\w.~:/=&+,;@-]*                             # a path that needs no escapes,
    \#?                                          # and at most an empty fragment.
    """,
    re.ASCII | re.VERBOSE,
)
_RESERVED_NAMESPACE = re.compile(
    r"\w+://([\w.]*\.)?(cdm\.ovh|w3\.org|w3id\.org|opengis\.net)/|urn:railml2srsm"
)
"""The graph's meaning rests on the terms of these, so an extension must not be able to use them."""


class TagNames(dict[object, str]):
    """Maps lxml's tags and attribute names to a railML name or to an extension's IRI.

    It is a dict that fills itself, so that the lookup for each XML element costs no function call.
    """

    def __init__(self, root_namespace: str) -> None:
        super().__init__()
        self._root_namespace = root_namespace

    def __missing__(self, tag: object) -> str:
        name = self._translate(tag) if isinstance(tag, str) else IGNORED
        self[tag] = name
        return name

    def _translate(self, tag: str) -> str:
        namespace, local_name = split_tag(tag)
        if local_name in ("schemaLocation", "noNamespaceSchemaLocation"):
            return IGNORED
        if namespace in ("", self._root_namespace) or _RAILML_OR_GML.match(namespace):
            return escape(local_name)
        return _extension_iri(namespace, local_name)


def split_tag(tag: str) -> tuple[str, str]:
    """Return the namespace and the local name of a tag."""
    brace_and_namespace, _, local_name = tag.rpartition("}")
    return brace_and_namespace[1:], local_name


def _extension_iri(namespace: str, local_name: str) -> str:
    """Return the IRI of an extension's name. An unfit namespace is wrapped in a URN of ours."""
    if not _PLAIN_IRI.fullmatch(namespace) or _RESERVED_NAMESPACE.match(namespace):
        namespace = "urn:railml2srsm:extension:" + quote(namespace, safe="")
    separator = "" if namespace.endswith(("#", "/")) else "#"
    return namespace + separator + escape(local_name)
