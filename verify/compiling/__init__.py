"""Any grammar as arcs and states. `grammars` dispatches on the kind, and each kind that needs
more than a line has a module.
"""
