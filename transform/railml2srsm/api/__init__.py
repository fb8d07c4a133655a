"""Every public function, and the classes whose methods users call.

Start at `convert.py`, which makes a `Network` from a file. The plain values that they return,
such as `Finding` and `Position`, are defined where they are computed.
"""
