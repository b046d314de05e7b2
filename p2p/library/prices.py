"""What each function adds to the price of a program. The cheapest programs are tried first.

An argument of the goal costs 1. The prices are set by hand, and need no network.
"""

from __future__ import annotations

from p2p.kernel.theory import Scheme
from p2p.syntax.names import unqualified

_EVERYDAY, _USUAL, _RARE = 2, 3, 5
#: What it costs besides to be partial.
_PARTIAL = 2
#: The same for an argument that takes two itself and uses no input. A fold with some function of
#: the library often has the right type by chance.
OPERATOR = 2
#: What most Haskell programs use. A name counts in any module, since libraries follow base's.
_EVERYDAY_NAMES = frozenset(
    "map filter (++) concat concatMap length reverse take drop replicate zip zipWith elem null "
    "sum all any sort lookup foldr fst snd id (.) not (&&) (||) (==) (+) maybe either fromMaybe "
    "catMaybes mapMaybe listToMaybe head fromList toList".split()
)
#: Those of the Prelude and Data.List that are for special purposes, or that equal a usual one.
_RARE_NAMES = frozenset(
    "seq ($!) asTypeOf otherwise subtract signum gcd lcm quot rem quotRem divMod (^^) (**) succ "
    "pred toEnum minBound maxBound enumFromThen enumFromThenTo fromInteger toInteger realToFrac "
    "toRational fromRational showsPrec showList shows showChar showString showParen readsPrec "
    "readList reads readParen lex mappend return (<$>) (<$) (=<<) (>>) (<*) (*>) sequenceA mapM "
    "mapM_ sequence_ fail foldl' foldl1' scanl' iterate' scanr1 foldr1 (&) isSubsequenceOf "
    "genericLength genericTake genericDrop genericSplitAt genericIndex genericReplicate deleteBy "
    "deleteFirstsBy unionBy intersectBy insertBy mapAccumR permutations until (>=) (>)".split()
)
_RARE_CLASSES = frozenset("Floating RealFloat RealFrac Read".split())


def price(name: str, scheme: Scheme, is_partial: bool) -> int:
    bare = unqualified(name)
    if bare in _RARE_NAMES or any(getattr(x, "name", "") in _RARE_CLASSES for x in scheme.needs):
        return _RARE + _PARTIAL * is_partial
    is_everyday = bare in _EVERYDAY_NAMES or is_constructor(name) or bare.isdigit()
    return (_EVERYDAY if is_everyday else _USUAL) + _PARTIAL * is_partial


def is_constructor(name: str) -> bool:
    bare = unqualified(name)
    return bare[0].isupper() or bare.startswith(("(:", "(,", "()", "["))
