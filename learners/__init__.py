"""Where grammars come from. A learner takes any iterable of (word, word) pairs.

sosfia, islfla                  input strictly local functions
ostia, ostia_d                  subsequential functions, total or on a known domain
oslfia, otsl, otsl2fia          output (tier-based) strictly local functions
omtsl, imtsl                    functions on several tiers
fxf                             one machine for each feature
si2dla, si2dla_nc               underlying forms together with a phonology
rules                           readable rules from real word lists
paradigms, phonemes             textbook problems: inflected words, and allophones
sl, sp, tsl                     phonotactics, from well-formed words
from_queries                    a machine from an oracle, or out of a black box
characteristic_sample           the pairs that a learner needs for a target
amba                            small sufficient samples
random_sample, curve            random samples, and learning curves on them
SearchInterrupted               a Ctrl-C, with the best grammar so far
"""

from .fxf import fxf
from .phonotactic.strict import sl, sp, tsl
from .reports import SearchInterrupted
from .rulesearch.learner import rules
from .segmental.islfla import islfla
from .segmental.oslfia import imtsl, omtsl, oslfia, otsl
from .segmental.ostia import ostia, ostia_d
from .segmental.otsl2fia import otsl2fia
from .segmental.sosfia import sosfia
from .segmental.vilar import from_queries
from .sufficiency.characteristic import characteristic_sample
from .sufficiency.curves import curve
from .sufficiency.points import Curve
from .sufficiency.sampling import RandomSample, random_sample
from .sufficiency.search import Samples, amba
from .underlying.paradigms import paradigms
from .underlying.phonemes import phonemes
from .underlying.si2dla import si2dla
from .underlying.si2dla_nc import si2dla_nc

__all__ = [
    "Curve",
    "RandomSample",
    "Samples",
    "SearchInterrupted",
    "amba",
    "characteristic_sample",
    "curve",
    "from_queries",
    "fxf",
    "imtsl",
    "islfla",
    "omtsl",
    "oslfia",
    "ostia",
    "ostia_d",
    "otsl",
    "otsl2fia",
    "paradigms",
    "phonemes",
    "random_sample",
    "rules",
    "si2dla",
    "si2dla_nc",
    "sl",
    "sosfia",
    "sp",
    "tsl",
]
