"""The plain values that describe a railway network. They know nothing of XML or RDF.

The readers make these values, and all other packages pass them on. These terms are used throughout:

- A **net element**, or just element, is a stretch of track: an edge of the network.
- An **intrinsic coordinate** is a place on an element, as a fraction of its length. It is 0 at the
  element's begin and 1 at its end. A variable called `at` or `coordinate` holds one. Which end is
  the begin is the file's free choice, and says nothing about how trains run.
- A **port** is an end of an element, by which trains enter and leave it. Port 0 is at the
  coordinate 0, and port 1 at the coordinate 1. Ports that meet form a **junction**.
- A **net relation** says that two ports meet, and in which directions trains can pass.
- A **composite** is an element that is made of others, its **parts**, such as a station made of its
  tracks. Composites describe the same railway on a coarser **level**.
- **Joining** makes one element of a chain of elements that has no junction inside it.
- An **entity** is any other object of the file, such as a signal, a platform or a speed section.
  Its **kind** is the name of its XML element, which users see as its *type*. An **object** is an
  entity or an element that has an id.
- A **device** is a switch, a crossing or a buffer stop: an entity that handles ports.
- A **location** says where an entity is. It consists of **pieces**, each of which is a stretch of
  one element between two intrinsic coordinates. A **spot** is a location at a single point.
- **Mileage** is the position along a railway line as its posts show it. One value of it is a
  **measure**, and belongs to a **positioning system**, which is usually that of one line.
- A **name** identifies an element, entity or location, and is mostly its id in the file. Values
  refer to each other by name. What people call a thing is its **label**, and the label of an input
  is what messages call that file.

This signal stands a quarter of the way along `ne_1`, and applies to trains that run towards port 1:

    port 0                signal                                        port 1
      o---------------------|>--------------- ne_1 -----------------------o
      0                    0.25                                           1

    Element("ne_1", length=800.0)
    Entity("sig_1", "signalIS", locations=("sig_1_loc",))
    Location("sig_1_loc", "spot", pieces=(Piece("ne_1", 0.25, 0.25, "normal"),))

Read `elements.py`, `entities.py` and `locations.py` first, and then `resolved_file.py`, which holds
all of one file. Ports and junctions are made from the relations, in `topology/layout.py`.

A country has millions of some of these values. Those are msgspec structs: frozen and slotted like a
dataclass, but many times quicker to make. `gc=False` hides them from Python's cycle collector,
which is safe because they form no cycles.
"""
