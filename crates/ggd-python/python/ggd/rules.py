"""Rules, relational constraints and SHACL shapes, and what can be asked of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

from ggd import _native, _settings, _sources
from ggd._report import Proven
from ggd._settings import Parameter, reasoning
from ggd._snapshot import rules_as_text
from ggd._sources import StrPath
from ggd.answers import Equivalence, Health, Implication, Repair, Satisfiability, Validation
from ggd.graph import data_for

_DRAWN = 20


class Rules:
    """A set of graph rules, of relational constraints or of SHACL shapes, which never changes.

    `parse` and `read_rules` make one, and `str` gives its text. The questions about it take these arguments:

    - `timeout`: the seconds for each question, 10 by default. Past a limit the verdict is "unknown".
    - `memory`: about how many megabytes one search may hold.
    - `single_label`: range over graphs whose nodes have at most one label.
    - `explain`: put each proof into words, in the text and the JSON.
    """

    def __init__(self, native: _native.Rules) -> None:
        self._native = native

    @property
    def kind(self) -> Literal["rules", "constraints", "shapes"]:
        """What the set holds."""
        return self._native.kind

    @property
    def names(self) -> list[str]:
        """The rules' names in order. For shapes, each constraint in words."""
        return self._native.names

    def sat(
        self, *, timeout: float | None = None, memory: int = 1024, single_label: bool = False, explain: bool = False
    ) -> Satisfiability:
        """Do the rules contradict each other?"""
        return Satisfiability(_native.sat(self._native, reasoning(timeout, memory, single_label, explain)))

    def implies(
        self,
        goals: Rules | str,
        *,
        timeout: float | None = None,
        memory: int = 1024,
        single_label: bool = False,
        explain: bool = False,
    ) -> Implication:
        """Does each goal follow from these rules? For shapes: do the goals accept all data that these do?

        A text is parsed first.
        """
        settings = reasoning(timeout, memory, single_label, explain)
        return Implication(_native.implies(self._native, _rules(goals, self), False, settings))

    def equiv(
        self,
        other: Rules | str,
        *,
        timeout: float | None = None,
        memory: int = 1024,
        single_label: bool = False,
        explain: bool = False,
    ) -> Equivalence:
        """Does each set imply the other?"""
        settings = reasoning(timeout, memory, single_label, explain)
        return Equivalence(_native.implies(self._native, _rules(other, self), True, settings))

    def minimize(
        self,
        *,
        deep: bool = False,
        by_confidence: bool = False,
        timeout: float | None = None,
        memory: int = 1024,
        single_label: bool = False,
        explain: bool = False,
    ) -> Minimization:
        """Which rules follow from the others?

        Args:
            deep: Also drop the conditions and pattern parts that a rule does not need.
            by_confidence: Let no rule go for the sake of one with a lower `@confidence`.
        """
        settings = reasoning(timeout, memory, single_label, explain)
        return Minimization(_native.minimize(self._native, deep, by_confidence, settings))

    def check(self, *, timeout: float | None = None, memory: int = 1024, single_label: bool = False) -> Health:
        """Is any rule dead or trivial? For shapes: can each class have an instance, and each property a value?"""
        return Health(_native.check(self._native, reasoning(timeout, memory, single_label, False)))

    def validate(
        self, data: Any, *, examples: int = 3, timeout: float | None = None, map: Mapping[str, StrPath] | None = None
    ) -> Validation:
        """Where does the data break the rules?

        Args:
            data: A `Graph`, a source of `read_graph`, or a list of those sources. Of a source, only what the rules
                can see is read, which is faster for one use.
            examples: How many violations of each rule the reports show.
            timeout: The seconds after which counting stops. There is no limit by default.
            map: For shapes, the file that stands for each remote JSON-LD context of the data.
        """
        _settings.require_positive(timeout=timeout)
        _settings.require_counts(examples=examples)
        settings = _settings.Validating(timeout, examples, _settings.mapped(map))
        return Validation(_native.validate(self._native, data_for(data, self._native.node_labels), settings))

    def repair(
        self,
        data: Any,
        *,
        first_value_wins: bool = False,
        fold_edges: bool = False,
        single_label: bool = False,
        max_new: int | None = None,
        timeout: float | None = None,
    ) -> Repair:
        """Adds and merges until the rules hold, in a new graph.

        Args:
            data: As for `validate`.
            first_value_wins: Merge elements whose values differ. The first value stays, and the other is logged.
            fold_edges: Fold the parallel edges that a merge leaves identical.
            single_label: Give no node a second label.
            max_new: Stop before adding more nodes and edges than this.
            timeout: The seconds after which it stops. There is no limit by default.
        """
        _settings.require_positive(timeout=timeout)
        _settings.require_counts(max_new=max_new)
        settings = _settings.Repairing(timeout, first_value_wins, fold_edges, single_label, max_new)
        return Repair(_native.repair(self._native, data_for(data, self._native.node_labels), settings))

    def convert(
        self,
        to: Literal["ggd", "ron", "turtle", "smtlib", "cypher", "cypher-kuzu"],
        *,
        goals: Rules | str | None = None,
        single_label: bool = False,
    ) -> str:
        """The rules in another notation. Shapes are written in Turtle, and in any other as the rules they stand for.

        Args:
            to: "smtlib" is a question for an SMT solver, and "cypher" has queries for the violations.
            goals: For "smtlib": ask whether the rules imply these, and not whether they are satisfiable.
            single_label: For "smtlib": range over graphs whose nodes have at most one label.
        """
        return self._native.convert(to, None if goals is None else _rules(goals, self), single_label)

    def to_sql(
        self,
        data: Any = None,
        *,
        dialect: Literal["spark", "duckdb"] = "spark",
        form: Literal["anti", "outer"] = "anti",
    ) -> str:
        """The rules as an SQL script that finds their violations.

        Args:
            data: The tables' files: a path or a list of them. Without any, the script reads one existing table for
                each label.
            dialect: The engine that will run it.
            form: The join that finds violations.
        """
        return self._native.sql(None if data is None else data_for(data, []), dialect, form)

    def write(self, path: StrPath) -> None:
        """Writes a .ggd, .ron, .smt2 or .cypher file, or shapes as .ttl. A file is replaced whole or not at all."""
        self._native.write(path)

    def __getitem__(self, which: str | int | slice | Iterable[str]) -> Rules:
        """The rules with one name or with several, or at some positions. They keep their order."""
        names = self.names
        if isinstance(which, int | slice):
            which = names[which]
        wanted = {which} if isinstance(which, str) else set(which)
        if unknown := wanted.difference(names):
            raise KeyError(min(unknown))
        return Rules(self._native.select([name in wanted for name in names]))

    def __iter__(self) -> Iterator[Rules]:
        """Each rule as a set of its own."""
        return (self[name] for name in self.names)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __add__(self, other: Rules) -> Rules:
        """The rules of both sets, whose names must differ."""
        literals = dict(self._native.literals)
        for name, literal in _checked(other)._native.literals:
            if literals.setdefault(name, literal) != literal:
                raise ValueError(f"`${name}` has two values, {literals[name]} and {literal}")
        return _with_literals(list(literals.items()), self._as_text(), other._as_text())

    def _as_text(self) -> _sources.TextSource:
        return rules_as_text(self._native)

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_literals, (self._native.literals, self._as_text())

    def __len__(self) -> int:
        return self._native.count

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"<ggd.Rules: {len(self):,} {'constraints of shapes' if self.kind == 'shapes' else self.kind}>"

    def _repr_html_(self) -> str | None:
        return self._native.fragment(_DRAWN)


class Minimization(Proven):
    """The rules that stay, which are equivalent to all, and why each other one goes."""

    _parts = ("evidence", "rules")

    @cached_property
    def kept(self) -> Rules:
        """The rules that stay, with their comments."""
        return Rules(self._native.rules())

    @property
    def removed(self) -> list[dict[str, Any]]:
        """For each rule that goes, its name as `rule`, and the kept rules that imply it as `implied_by`.

        One whose source can never match has `vacuous`, and the kept rules that rule it out as `clash`.
        """
        return list(self._fields["removed"])

    @property
    def undecided(self) -> list[Any]:
        """The rules that stay because a limit was hit."""
        return list(self._fields["undecided"])


def _with_literals(literals: Sequence[tuple[str, str]], *texts: _sources.TextSource) -> Rules:
    names = [own.name for own in texts]
    numbered = [
        own._replace(name=f"({at + 1}) {own.name}") if own.name in names[:at] else own for at, own in enumerate(texts)
    ]
    return Rules(_native.Rules(numbered, [], literals))


def _of_texts(*texts: _sources.TextSource) -> Rules:
    """Stored pickles name this function."""
    return _with_literals([], *texts)


def _checked(rules: object) -> Rules:
    if not isinstance(rules, Rules):
        raise TypeError(f"rules were expected, and not a {type(rules).__name__}; `ggd.read_rules` reads a file")
    return rules


def _rules(rules: Rules | str, beside: Rules) -> _native.Rules:
    if isinstance(rules, str):
        return _with_literals(beside._native.literals, _sources.TextSource("goals", rules))._native
    return _checked(rules)._native


def parse(text: str, *, name: str = "text", parameters: Mapping[str, Parameter] | None = None) -> Rules:
    """Reads rules in any notation that the command reads, or shapes, from a text.

    Args:
        text: The rules.
        name: What errors and reports call the text. An extension, as in "old.ttl", settles the notation.
        parameters: The value of each `$name`. Unless it is given, `$now` is the time of this call.

    Raises:
        InputError: With the line. Outside RDF it is mostly a `ParseError`, which has the column too.
    """
    if not isinstance(text, str):
        raise TypeError(f"a text was expected, and not a {type(text).__name__}; `ggd.read_rules` reads a file")
    return _with_literals(_settings.literals(parameters), _sources.TextSource(name, text))


def read_rules(
    source: StrPath | Any,
    /,
    *more: StrPath | Any,
    map: Mapping[str, StrPath] | None = None,
    parameters: Mapping[str, Parameter] | None = None,
) -> Rules:
    """Reads files and folders of rules or shapes in any notation, or shapes in rdflib graphs, as one set.

    Args:
        map: For shapes, the file that stands for each `owl:imports` or remote JSON-LD context. Nothing is fetched.
        parameters: The value of each `$name`. Unless it is given, `$now` is the time of this call.

    Raises:
        InputError: With the file and the line.
    """
    sources = [_sources.of_rules(given, number) for number, given in enumerate((source, *more), 1)]
    return Rules(_native.Rules(sources, _settings.mapped(map), _settings.literals(parameters)))
