"""Reads a long row of numbers such as -12.34. Compiled, since a log has millions of them."""

from caerlsm_ros.core.geometry import Floats

MOST_DIGITS = 15  # these and their power of ten are exact, so one division rounds as float() does


def read_decimals(text: bytes, values: Floats) -> int:
    """Fill `values` from the start of `text`; return where they end, or -1 if one is not plain."""
    at, end = 0, len(text)
    for index in range(values.shape[0]):
        while at < end and text[at] in b" \t":
            at += 1
        whole, scale, sign, digits, fraction = 0.0, 1.0, 1.0, 0, False
        if at < end and text[at] in b"-":
            sign, at = -1.0, at + 1
        while at < end and text[at] not in b" \t\n":
            byte = text[at]
            if 48 <= byte <= 57:
                whole, digits = 10.0 * whole + (byte - 48), digits + 1
                scale *= 10.0 if fraction else 1.0
            elif byte in b"." and not fraction:
                fraction = True
            else:
                return -1
            at += 1
        if not 0 < digits <= MOST_DIGITS:
            return -1
        values[index] = sign * whole / scale
    return at
