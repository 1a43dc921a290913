"""Finds contradictions and redundancy in graph rules and SHACL shapes, and validates and repairs data.

>>> import ggd
>>> rules = ggd.parse("rule young: (p:Pupil) => p.age < 18; rule old: (p:Pupil) => p.age > 30;")
>>> rules.sat().verdict
'unsatisfiable'

Long calls release the GIL, use all cores, and stop on Ctrl-C. Answers show their pictures in a notebook.
"""

from ggd._native import VERSION as __version__
from ggd._sources import Edges, Nodes
from ggd.answers import Answer, Equivalence, Health, Implication, Repair, Satisfiability, Validation
from ggd.discovery import Discovery, discover
from ggd.errors import GgdError, GgdWarning, InputError, InternalError, LimitError, ParseError
from ggd.graph import Graph, read_graph
from ggd.rules import Minimization, Rules, parse, read_rules
from ggd.table import Table
from ggd.verification import Verification, verify

__all__ = [
    "Answer",
    "Discovery",
    "Edges",
    "Equivalence",
    "GgdError",
    "GgdWarning",
    "Graph",
    "Health",
    "Implication",
    "InputError",
    "InternalError",
    "LimitError",
    "Minimization",
    "Nodes",
    "ParseError",
    "Repair",
    "Rules",
    "Satisfiability",
    "Table",
    "Validation",
    "Verification",
    "__version__",
    "discover",
    "parse",
    "read_graph",
    "read_rules",
    "verify",
]
