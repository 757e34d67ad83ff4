"""z3 in a thread of its own. No other module calls it.

Python raises KeyboardInterrupt only in the main thread, and loses it there if it lands in a
destructor or in the conversion of an argument for ctypes. So the caller hands over plain data and
waits, and every call into z3 is made by another thread. The threads come from `_thread`, because
those of `threading` run Python code of just that kind in the caller as they start and end.
"""

import _thread
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Literal, NamedTuple

from ...specs import work
from ...specs.errors import UndecidedError, require

Formula = int
"""The number of a node; `~formula` is its negation."""
Operator = Literal["variable", "or", "and", "implies", "same", "if", "at most", "at least"]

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
    """The places of the wanted variables that are true, or of assumptions that cannot all hold."""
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
        self._solver = z3.Z3_mk_simple_solver(self._context)
        z3.Z3_solver_inc_ref(self._context, self._solver)
        self._terms: list[Any] = []
        self._spent = 0

    def interrupt(self) -> None:
        with suppress(self._z3.Z3Exception):  # It reports the error of the call that it has ended.
            self._z3.Z3_interrupt(self._context)

    def delete(self) -> None:
        with suppress(self._z3.Z3Exception):
            self._z3.Z3_solver_dec_ref(self._context, self._solver)
        self._z3.Z3_del_context(self._context)

    def _term(self, formula: Formula) -> Any:
        if formula < 0:
            return self._z3.Z3_mk_not(self._context, self._terms[~formula])
        return self._terms[formula]

    def _array(self, formulas: Sequence[Formula]) -> Any:
        return (self._z3.Ast * len(formulas))(*map(self._term, formulas))

    def _made(self, node: Node) -> Any:
        z3, context, count = self._z3, self._context, len(node.arguments)
        match node.operator:
            case "variable":
                name = z3.Z3_mk_int_symbol(context, len(self._terms))
                return z3.Z3_mk_const(context, name, z3.Z3_mk_bool_sort(context))
            case "or" if not count:
                return z3.Z3_mk_false(context)
            case "and" if not count:
                return z3.Z3_mk_true(context)
            case "or":
                return z3.Z3_mk_or(context, count, self._array(node.arguments))
            case "and":
                return z3.Z3_mk_and(context, count, self._array(node.arguments))
            case "implies":
                return z3.Z3_mk_implies(context, *map(self._term, node.arguments))
            case "same":
                return z3.Z3_mk_eq(context, *map(self._term, node.arguments))
            case "if":
                return z3.Z3_mk_ite(context, *map(self._term, node.arguments))
            case "at most":
                return z3.Z3_mk_atmost(context, count, self._array(node.arguments), node.bound)
            case "at least":
                return z3.Z3_mk_atleast(context, count, self._array(node.arguments), node.bound)

    def define(self, node: Node) -> None:
        self._terms.append(self._made(node))

    def _configure(self, rlimit: int) -> None:
        z3, context = self._z3, self._context
        options = z3.Z3_mk_params(context)
        z3.Z3_params_inc_ref(context, options)
        # Otherwise z3 replaces the process's handler for Ctrl-C during each check.
        z3.Z3_params_set_bool(context, options, z3.Z3_mk_string_symbol(context, "ctrl_c"), False)
        z3.Z3_params_set_uint(context, options, z3.Z3_mk_string_symbol(context, "rlimit"), rlimit)
        z3.Z3_solver_set_params(context, self._solver, options)
        z3.Z3_params_dec_ref(context, options)

    def _newly_spent(self) -> int:
        z3, context = self._z3, self._context
        figures = z3.Z3_solver_get_statistics(context, self._solver)
        z3.Z3_stats_inc_ref(context, figures)
        before = self._spent
        for place in range(z3.Z3_stats_size(context, figures)):
            if z3.Z3_stats_get_key(context, figures, place) == "rlimit count":
                is_whole = z3.Z3_stats_is_uint(context, figures, place)
                value = z3.Z3_stats_get_uint_value if is_whole else z3.Z3_stats_get_double_value
                self._spent = int(value(context, figures, place))
                break
        z3.Z3_stats_dec_ref(context, figures)
        return (self._spent - before) % 2**32  # Older versions count in 32 bits.

    def _true_among(self, variables: Sequence[Formula]) -> frozenset[int]:
        z3, context, found = self._z3, self._context, set[int]()
        model = z3.Z3_solver_get_model(context, self._solver)
        z3.Z3_model_inc_ref(context, model)
        for place, variable in enumerate(variables):
            declaration = z3.Z3_get_app_decl(context, self._terms[max(variable, ~variable)])
            value = z3.Z3_model_get_const_interp(context, model, declaration)
            is_true = bool(value) and z3.Z3_get_bool_value(context, value) == z3.Z3_L_TRUE
            if is_true != (variable < 0):
                found.add(place)
        z3.Z3_model_dec_ref(context, model)
        return frozenset(found)

    def _core_among(self, assumptions: Any) -> frozenset[int]:
        z3, context = self._z3, self._context
        core = z3.Z3_solver_get_unsat_core(context, self._solver)
        z3.Z3_ast_vector_inc_ref(context, core)
        size = z3.Z3_ast_vector_size(context, core)
        # z3 keeps one copy of each term, so equal terms have equal addresses.
        named = {z3.Z3_ast_vector_get(context, core, place).value for place in range(size)}
        z3.Z3_ast_vector_dec_ref(context, core)
        return frozenset(place for place, term in enumerate(assumptions) if term.value in named)

    def check(self, request: Request) -> Reply:
        z3, context, solver = self._z3, self._context, self._solver
        self._configure(request.rlimit)
        for formula in request.assertions:
            z3.Z3_solver_assert(context, solver, self._term(formula))
        assumptions = self._array(request.assumptions)
        result = z3.Z3_solver_check_assumptions(context, solver, len(assumptions), assumptions)
        if result == z3.Z3_L_TRUE:
            found = self._true_among(request.wanted) if request.wanted else frozenset[int]()
            return Reply(True, found, self._newly_spent())
        if result == z3.Z3_L_FALSE:
            return Reply(False, self._core_among(assumptions), self._newly_spent())
        if "memory" in z3.Z3_solver_get_reason_unknown(context, solver):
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
                    self._replies.put(_ours(error))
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


def _ours(error: Exception) -> Exception:
    """An error of z3's as one that callers know."""
    if type(error).__name__ != "Z3Exception":
        return error
    return MemoryError() if "memory" in str(error) else UndecidedError(f"z3 failed: {error}")
