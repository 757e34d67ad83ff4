"""What a grammar is: words, charts, samples, machines and their files.

load, save, catalogue               open and store machines
read_pairs, write_pairs, read_words samples and word lists
read_chart                          charts
Machine                             any grammar; call it on a word
Transducer, Network, RuleGrammar, BanGrammar, RankingGrammar, FeatureGrammar, LexiconGrammar
LogicProgram                        a recursive scheme
derive                              words after each rule, as a table
export                              a lexicon and rules, for a handout
using_limits                        change a limit for a block of code
PhonocertError                      the root of all errors
"""

from .constraints.bans import BanGrammar
from .constraints.rankings import RankingGrammar
from .errors import (
    InputError,
    LimitError,
    MissingDependencyError,
    OutsideClassError,
    PhonocertError,
    SampleError,
    UndecidedError,
)
from .files.charts import read_chart
from .files.exporting import export
from .files.loading import catalogue, load, save
from .files.pairs import read_pairs, write_pairs
from .files.wordlists import read_words
from .limits import using_limits
from .logic.program import LogicProgram
from .machines.base import Machine
from .machines.derivations import Derivations
from .machines.features import FeatureGrammar, RecombinationError
from .machines.lexicon import LexiconGrammar
from .machines.network import Network
from .machines.transducer import Transducer
from .rules.derivations import derive
from .rules.grammar import RuleGrammar
from .sounds.charts import Chart
from .words import Word

__all__ = [
    "BanGrammar",
    "Chart",
    "Derivations",
    "FeatureGrammar",
    "InputError",
    "LexiconGrammar",
    "LimitError",
    "LogicProgram",
    "Machine",
    "MissingDependencyError",
    "Network",
    "OutsideClassError",
    "PhonocertError",
    "RankingGrammar",
    "RecombinationError",
    "RuleGrammar",
    "SampleError",
    "Transducer",
    "UndecidedError",
    "Word",
    "catalogue",
    "derive",
    "export",
    "load",
    "read_chart",
    "read_pairs",
    "read_words",
    "save",
    "using_limits",
    "write_pairs",
]
