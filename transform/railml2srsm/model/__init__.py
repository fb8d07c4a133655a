"""What a railway network is made of. No XML, no RDF.

The small records are named tuples: immutable and slotted like frozen dataclasses, but several
times quicker to make, and a country has millions of them.
"""
