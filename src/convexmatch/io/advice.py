"""Try each suggested set of options on the start of the input, and show only those that work.

The guesses attach suggestions to their errors and warnings as values. Nothing is advised that has
not been seen to give a plausible, non-empty graph which differs from the other readings.
"""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from convexmatch.errors import InputError, Suggestion, UnclearInput, spelt
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.runtime.messages import (
    Ambiguity,
    Recorder,
    is_muted,
    quietly,
    use_handler,
    warn,
    warn_ambiguous,
)
from convexmatch.solver.decomposition import decompose

_MAX_SHOWN = 6
_MAX_TRIALS = 30  # for one message
_PLAIN_FORM = (
    "Convert it to a CSV file with the columns source,target for a network, or name,low,high for "
    "ranges"
)

# Reads the start of the input with some options. It also says whether that was the whole input.
TrialReader = Callable[[Options], tuple[LoadedInput, bool]]


class _Trial(NamedTuple):
    """A reading that worked."""

    loaded: LoadedInput
    is_complete: bool
    ambiguities: list[Ambiguity]


@contextlib.contextmanager
def advice(read: TrialReader, options: Options) -> Iterator[None]:
    """Hold back the warnings and the error of a block, and pass them on with tried suggestions."""
    if is_muted():
        yield
        return
    adviser, recorder = _Adviser(read, options), Recorder()
    try:
        with use_handler(recorder):
            yield
    except InputError as error:
        adviser.pass_on(recorder.messages)
        if isinstance(error, UnclearInput):
            raise adviser.explained(error) from None
        raise
    adviser.pass_on(recorder.messages)


class _Adviser:
    """Tries suggestions on one input."""

    def __init__(self, read: TrialReader, options: Options) -> None:
        self._read, self._options = read, options

    def pass_on(self, messages: list[str | Ambiguity]) -> None:
        """Give the warnings, each with the alternatives and the confirmation that work."""
        for message in messages:
            if isinstance(message, str):
                warn(message)
            else:
                warn_ambiguous(self._with_advice(message), strict=self._options.strict)

    def explained(self, error: UnclearInput) -> InputError:
        """Return the error with the suggestions that work, or else with the plain form."""
        if lines := self._working(error.suggestions, set()):
            return InputError(f"{error.problem}. These options read it:", details=lines)
        if not error.first_lines:
            return error
        message = f"{error}. No option was found that reads it. {_PLAIN_FORM}. It was split as:"
        return InputError(message, details=error.first_lines)

    @cached_property
    def _current(self) -> Hashable:
        """The fingerprint of the reading that the user's own options give."""
        try:
            return self._try({}).loaded.fingerprint()
        except InputError:
            return None

    def _with_advice(self, ambiguity: Ambiguity) -> Ambiguity:
        message, lines = ambiguity.message, []
        if ambiguity.confirmation and self._confirms(ambiguity.confirmation, message):
            message += f". If this reading is right, give {spelt(ambiguity.confirmation)}"
        if ambiguity.alternatives and self._options.offers_alternatives:
            lines = self._working(ambiguity.alternatives, {self._current})
        if lines:
            message += ". These options read it differently:"
        return ambiguity._replace(message=message, details=lines)

    def _confirms(self, suggestion: Suggestion, message: str) -> bool:
        """Return whether a suggestion keeps the reading, and removes the warning `message`."""
        try:
            trial = self._try(suggestion)
        except InputError:
            return False
        is_repeated = any(ambiguity.message == message for ambiguity in trial.ambiguities)
        return not is_repeated and trial.loaded.fingerprint() == self._current

    def _working(self, suggestions: Iterable[Suggestion], seen: set[Hashable]) -> list[str]:
        """Return one aligned line for each suggestion that gives a new, non-empty graph."""
        found = list(itertools.islice(self._readings(suggestions, seen), _MAX_SHOWN))
        width = max((len(flags) for flags, _ in found), default=0)
        return [f"{flags:<{width}}    {outcome}" for flags, outcome in found]

    def _readings(
        self, suggestions: Iterable[Suggestion], seen: set[Hashable]
    ) -> Iterator[tuple[str, str]]:
        """Yield the flags and the outcome of each reading.

        A suggestion that leads to a further question is extended by that question's answers, so
        that the flags shown are complete.
        """
        waiting = deque(itertools.islice(suggestions, _MAX_TRIALS))
        for _ in range(_MAX_TRIALS):
            if not waiting:
                return
            suggestion = waiting.popleft()
            try:
                trial = self._try(suggestion)
            except UnclearInput as error:
                waiting += _extended(suggestion, error.suggestions)
                continue
            except InputError:
                continue
            serious = [ambiguity for ambiguity in trial.ambiguities if ambiguity.is_serious]
            if self._options.strict and serious:
                waiting += _extended(suggestion, filter(None, [serious[0].confirmation]))
                continue
            for ambiguity in trial.ambiguities:
                other_ends = [other for other in ambiguity.alternatives if "row" in other]
                waiting += _extended(suggestion, other_ends)
            if not self._is_empty(trial) and (key := trial.loaded.fingerprint()) not in seen:
                seen.add(key)
                yield self._flags(suggestion, trial), _outcome(trial)

    def _try(self, suggestion: Suggestion) -> _Trial:
        options = replace(self._options.extended(suggestion), is_suggested=bool(suggestion))
        with quietly(), use_handler(Recorder()) as recorder:
            loaded, is_complete = self._read(options)
        ambiguities = [message for message in recorder.messages if isinstance(message, Ambiguity)]
        return _Trial(loaded, is_complete, ambiguities)

    @staticmethod
    def _is_empty(trial: _Trial) -> bool:
        """The first ranges need not hold any of the first points, so there a range is enough."""
        graph = trial.loaded.graph
        if graph.ranges is not None and not trial.is_complete:
            return not graph.row_count
        return not graph.edge_count or (graph.weighted and graph.weight_bound <= 0)

    def _flags(self, suggestion: Suggestion, trial: _Trial) -> str:
        """Spell a suggestion, with --general if the command would need that too."""
        graph = trial.loaded.graph
        if self._options.lacks_general and graph.ranges is None:
            is_plain = trial.is_complete and graph.is_bipartite and self._options.distance is None
            with quietly():
                if not (is_plain and decompose(graph, general=True).is_convex):
                    suggestion = {**suggestion, "general": True}
        return spelt(suggestion)


def _extended(suggestion: Suggestion, further: Iterable[Suggestion]) -> list[Suggestion]:
    """Add each of the `further` suggestions, unless it would replace one of the options."""
    extended = []
    for addition in itertools.islice(further, _MAX_TRIALS):
        both = suggestion.keys() & addition.keys()
        if all(isinstance(addition[name], tuple) for name in both):
            joined = {name: (*suggestion[name], *addition[name]) for name in both}
            extended.append({**suggestion, **addition, **joined})
    return list(extended)


def _outcome(trial: _Trial) -> str:
    outcome = f"{trial.loaded.size_in_words()}, such as {trial.loaded.first_item()}"
    return outcome if trial.is_complete else f"in the first lines, {outcome}"
