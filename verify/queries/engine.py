"""z3 in a thread of its own. No other module calls it.

Python raises KeyboardInterrupt only in the main thread, and loses it there if it lands in a
destructor or in the conversion of an argument for ctypes. So the caller hands over plain data and
waits, and every call into z3 is made by another thread. The threads come from `_thread`, because
those of `threading` run Python code of just that kind in the caller as they start and end.
"""

import _thread
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, Literal, NamedTuple

from ...specs import work
from ...specs.errors import UndecidedError, require

Formula = int
"""The number of a node; `~formula` is its negation."""
Operator = Literal["variable", "or", "and", "implies", "eq", "ite", "atmost", "atleast"]
"""As z3 names them."""

MOST_RLIMIT = 2**32 - 1
_WAIT = 0.05
"""After so many seconds a waiting thread looks up, since not every system wakes it for Ctrl-C."""


class Node(NamedTuple):
    operator: Operator
    arguments: Sequence[Formula] = ()
    bound: int = 0


class Request(NamedTuple):
    """One check, after the nodes and assertions that are new since the last."""

    nodes: Sequence[Node]
    assertions: Sequence[Formula]
    assumptions: Sequence[Formula]
    wanted: Sequence[Formula]
    """The variables, or their negations, whose values are to be reported."""
    rlimit: int
    """The most that z3 may spend, in its own units; 0 sets no bound."""


class Reply(NamedTuple):
    satisfiable: bool | None
    """`None` if z3 did not finish."""
    found: frozenset[int]
    """The indices of the wanted variables that are true, or of assumptions that cannot all hold."""
    spent: int


class _Context:
    """z3's C interface, whose terms have no destructors and last as long as the context."""

    def __init__(self) -> None:
        self._z3 = z3 = require("z3", "pip install z3-solver")
        configuration = z3.Z3_mk_config()
        self._context = z3.Z3_mk_context(configuration)
        z3.Z3_del_config(configuration)
        # z3's own handler would end the process. With this one, an error becomes an exception.
        self._handler = z3.Z3_set_error_handler(self._context, z3.z3_error_handler)
        self._solver = self._call("mk_simple_solver")
        self._call("solver_inc_ref", self._solver)
        self._terms: list[Any] = []
        self._spent = 0

    def _call(self, name: str, *arguments: Any) -> Any:
        return getattr(self._z3, f"Z3_{name}")(self._context, *arguments)

    @contextmanager
    def _holding(self, kind: str, counted: Any) -> Iterator[Any]:
        """Keep one of z3's reference-counted objects alive. After an error, `delete` frees it."""
        self._call(f"{kind}_inc_ref", counted)
        yield counted
        self._call(f"{kind}_dec_ref", counted)

    def interrupt(self) -> None:
        with suppress(self._z3.Z3Exception):  # It reports the error of the call that it has ended.
            self._call("interrupt")

    def delete(self) -> None:
        with suppress(self._z3.Z3Exception):
            self._call("solver_dec_ref", self._solver)
        self._call("del_context")

    def _term(self, formula: Formula) -> Any:
        return self._call("mk_not", self._terms[~formula]) if formula < 0 else self._terms[formula]

    def _array(self, formulas: Sequence[Formula]) -> Any:
        return (self._z3.Ast * len(formulas))(*map(self._term, formulas))

    def define(self, node: Node) -> None:
        call, (operator, formulas, bound) = self._call, node
        if operator == "variable":
            term = call("mk_const", call("mk_int_symbol", len(self._terms)), call("mk_bool_sort"))
        elif operator in ("implies", "eq", "ite"):
            term = call(f"mk_{operator}", *map(self._term, formulas))
        elif operator in ("atmost", "atleast"):
            term = call(f"mk_{operator}", len(formulas), self._array(formulas), bound)
        elif formulas:
            term = call(f"mk_{operator}", len(formulas), self._array(formulas))
        else:
            term = call("mk_true" if operator == "and" else "mk_false")
        self._terms.append(term)

    def _configure(self, rlimit: int) -> None:
        call = self._call
        with self._holding("params", call("mk_params")) as options:
            # Otherwise z3 replaces the process's handler for Ctrl-C during each check.
            call("params_set_bool", options, call("mk_string_symbol", "ctrl_c"), False)
            call("params_set_uint", options, call("mk_string_symbol", "rlimit"), rlimit)
            call("solver_set_params", self._solver, options)

    def _newly_spent(self) -> int:
        call, before = self._call, self._spent
        with self._holding("stats", call("solver_get_statistics", self._solver)) as figures:
            for n in range(call("stats_size", figures)):
                if call("stats_get_key", figures, n) == "rlimit count":
                    kind = "uint" if call("stats_is_uint", figures, n) else "double"
                    self._spent = int(call(f"stats_get_{kind}_value", figures, n))
                    break
        return (self._spent - before) % 2**32  # Older versions count in 32 bits.

    def _true_among(self, variables: Sequence[Formula]) -> frozenset[int]:
        call, found = self._call, set[int]()
        with self._holding("model", call("solver_get_model", self._solver)) as model:
            for n, variable in enumerate(variables):
                declaration = call("get_app_decl", self._terms[max(variable, ~variable)])
                value = call("model_get_const_interp", model, declaration)
                is_true = bool(value) and call("get_bool_value", value) == self._z3.Z3_L_TRUE
                if is_true != (variable < 0):
                    found.add(n)
        return frozenset(found)

    def _core_among(self, assumptions: Any) -> frozenset[int]:
        call = self._call
        with self._holding("ast_vector", call("solver_get_unsat_core", self._solver)) as core:
            # z3 keeps one copy of each term, so equal terms have equal addresses.
            size = call("ast_vector_size", core)
            named = {call("ast_vector_get", core, n).value for n in range(size)}
        return frozenset(n for n, term in enumerate(assumptions) if term.value in named)

    def check(self, request: Request) -> Reply:
        self._configure(request.rlimit)
        for formula in request.assertions:
            self._call("solver_assert", self._solver, self._term(formula))
        assumptions = self._array(request.assumptions)
        result = self._call("solver_check_assumptions", self._solver, len(assumptions), assumptions)
        if result == self._z3.Z3_L_TRUE:
            found = self._true_among(request.wanted) if request.wanted else frozenset[int]()
            return Reply(True, found, self._newly_spent())
        if result == self._z3.Z3_L_FALSE:
            return Reply(False, self._core_among(assumptions), self._newly_spent())
        if "memory" in self._call("solver_get_reason_unknown", self._solver):
            raise MemoryError
        return Reply(None, frozenset(), self._newly_spent())


class Z3Session:
    """One z3 solver, from the first `ask` until `close`."""

    def __init__(self) -> None:
        self._requests = SimpleQueue[Request | None]()
        self._replies = SimpleQueue[Reply | Exception]()
        self._started = self._busy = self._closing = False
        self._context: _Context | None = None
        self._context_lock = _thread.allocate_lock()
        """Keeps the context from being deleted while it is interrupted."""
        self._running = _thread.allocate_lock()
        """Held while the thread lives."""

    def ask(self, request: Request) -> Reply:
        """Wait for the reply, or until Ctrl-C or the user's timeout ends the wait."""
        self._busy = True
        self._requests.put(request)
        if not self._started:
            self._started = True
            _thread.start_new_thread(self._serve, ())
        while True:
            try:
                reply = self._replies.get(timeout=_WAIT)
                break
            except Empty:
                work.check()
        self._busy = False
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        """End the check that may be running, and wait until z3 has given back its memory."""
        self._closing = True
        self._requests.put(None)
        if self._busy:
            _thread.start_new_thread(self._interrupt, ())
        with self._running:
            pass

    def _interrupt(self) -> None:
        """z3 forgets an interruption that comes before a check has begun, so it is repeated."""
        while True:
            with self._context_lock:
                if self._context is not None:
                    self._context.interrupt()
            if self._running.acquire(timeout=_WAIT):
                self._running.release()
                return

    def _serve(self) -> None:
        with self._running:
            while (request := self._requests.get()) is not None and not self._closing:
                try:
                    self._replies.put(self._answer(request))
                except Exception as error:
                    if type(error).__name__ == "Z3Exception":  # Callers know only our errors.
                        failed = UndecidedError(f"z3 failed: {error}")
                        error = MemoryError() if "memory" in str(error) else failed
                    self._replies.put(error)
            with self._context_lock:
                context, self._context = self._context, None
            if context is not None:
                context.delete()

    def _answer(self, request: Request) -> Reply:
        if self._context is None:
            self._context = _Context()
        for node in request.nodes:
            if self._closing:
                return Reply(None, frozenset(), 0)
            self._context.define(node)
        return self._context.check(request)
