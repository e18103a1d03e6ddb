"""A private DNS world for the demo, the system tests and benchmarks.

`python3 -m testbed COMMAND...` runs a command in namespaces of its own. There, `bed.open_bed`
starts a signed tree on NSD and Unbound, behind relays that tamper as a script tells them to:

    program -> relay (script) -> Unbound -> NSD (root, top-level domains, leaves)
"""
