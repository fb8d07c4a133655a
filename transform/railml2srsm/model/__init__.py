"""What a railway network is made of. No XML, no RDF.

The records of which a country has millions are msgspec structs: frozen and slotted like a
dataclass, but many times quicker to make.
"""
