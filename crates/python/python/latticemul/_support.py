"""What the native classes call for their rarer work."""

import functools
import itertools
import locale
import numbers
import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ._native import mpq, mpz


@functools.lru_cache(maxsize=256)
def kind_of(cls: type) -> str:
    """How an operator takes an object of this type: as an "integer", a "fraction", "inexact" or "unknown"."""
    name = cls.__module__, cls.__name__
    if issubclass(cls, Fraction) or name == ("gmpy2", "mpq"):
        return "fraction"
    if name == ("gmpy2", "mpz"):
        return "integer"
    if any(base.__module__ == "numpy" and base.__name__ == "generic" for base in cls.__mro__):
        return "integer" if issubclass(cls, numbers.Integral) and hasattr(cls, "__index__") else "inexact"
    if issubclass(cls, complex | Decimal):
        return "inexact"
    # A type with arithmetic of its own, such as SymPy's Integer, gives its own results, as it does beside an `int`.
    return "integer" if hasattr(cls, "__index__") and not hasattr(cls, "__radd__") else "unknown"


@numbers.Rational.register
@dataclass
class _Coprime:
    numerator: int
    denominator: int


def fraction_of_coprime(numerator: int, denominator: int) -> Fraction:
    """`Fraction` trusts another rational to be in lowest terms, and so takes no gcd, which would be quadratic."""
    return Fraction(_Coprime(numerator, denominator))  # type: ignore[call-overload, no-any-return]


def to_ascii(text: str | bytearray) -> bytes:
    """`int` also reads other scripts' digits and spaces."""
    if isinstance(text, bytearray):
        return bytes(text)
    if not text.isascii():
        text = re.sub(
            r"[^\x00-\x7f]", lambda c: " " if c[0].isspace() else str(int(c[0])) if c[0].isdecimal() else "?", text
        )
    return text.encode("ascii")


_DIGITS = r"\d+(?:_\d+)*"
_RATIONAL = re.compile(
    rf"""\s* (?P<sign>[-+]?) (?=\.?\d) (?P<whole>{_DIGITS})?
    (?: \s*/\s* (?P<below>{_DIGITS}) | (?:\.(?P<places>{_DIGITS})?)? (?:[eE](?P<exponent>[-+]?{_DIGITS}))? ) \s*""",
    re.VERBOSE,
)


def to_rational(value: object, denominator: object) -> mpq:
    """`mpq(value, denominator)`, for all but the usual exact types."""
    if denominator is not None:
        if isinstance(value, numbers.Rational) and isinstance(denominator, numbers.Rational):
            return to_rational(value, None) / to_rational(denominator, None)
        raise TypeError("with two arguments, mpq takes only integers and rationals")
    if isinstance(value, str):
        return _parse_rational(value)
    if isinstance(value, numbers.Rational):
        parts = value.numerator, value.denominator
    elif hasattr(value, "as_integer_ratio"):
        parts = value.as_integer_ratio()
    else:
        raise TypeError(f"mpq takes a real number or text, and not a {type(value).__name__}")
    return mpq(operator.index(parts[0]), operator.index(parts[1]))


def _parse_rational(text: str) -> mpq:
    parts = _RATIONAL.fullmatch(text)
    if not parts:
        raise ValueError(f"{text[:40]!r} is no rational number")
    places = (parts["places"] or "").replace("_", "")
    value = mpq(mpz(parts["sign"] + (parts["whole"] or "") + places), mpz(parts["below"] or "1"))
    return value * mpq(10) ** (mpz(parts["exponent"] or "0") - len(places)) if value else value


# Shorter numbers have fewer digits than any limit that can be set on `int`.
_PLAIN_BITS = 2000
_DECIMAL_FORMAT = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ])?#?(?P<zero>0)?(?P<width>\d*)(?P<mark>[,_])?(?P<kind>[dn])?",
    re.DOTALL,
)


def format_integer(value: mpz, spec: str) -> str:
    """As `format` on an `int`. Only long decimals need our digits, for which `int` is quadratic or refuses."""
    parts = _DECIMAL_FORMAT.fullmatch(spec) if value.bit_length() > _PLAIN_BITS else None
    if not parts or parts["mark"] and parts["kind"] == "n":
        return format(int(value), spec)
    fill = parts["fill"] or parts["zero"] or " "
    align = parts["align"] or ("=" if parts["zero"] else ">")
    sign = "-" if value < 0 else (parts["sign"] or "").replace("-", "")
    width = int(parts["width"] or 0) - len(sign)
    mark, sizes = parts["mark"] or "", [3, 0]
    if parts["kind"] == "n":
        mark, sizes = locale.localeconv()["thousands_sep"], locale.localeconv()["grouping"]
    body = _grouped(str(abs(value)), mark, sizes, width if (fill, align) == ("0", "=") else 0)
    padding = max(width - len(body), 0)
    before = {"<": 0, "^": padding // 2}.get(align, padding)
    if align == "=":
        return sign + fill * padding + body
    return fill * before + sign + body + fill * (padding - before)


def _grouped(digits: str, mark: str, sizes: list[int], width: int) -> str:
    """The digits in groups from the right, with zeros before them up to `width`. `sizes` is as `locale` gives it."""
    if not mark or not sizes:
        return digits.rjust(width, "0")
    # If the width is too much for memory, this fails at once.
    digits = digits.rjust(width // (1 + len(mark)), "0")
    last = sizes[-2] if sizes[-1] == 0 else len(digits) + width
    groups, end = [], len(digits)
    for size in itertools.chain(sizes[:-1], itertools.repeat(last)):
        group = digits[max(end - size, 0) : end].rjust(max(min(size, width), 1), "0")
        groups.append(group)
        end, width = max(end - size, 0), width - len(group)
        if end == 0 and width <= 0:
            break
        width -= len(mark)
    return mark.join(reversed(groups))
