"""Encoding long polylines."""

from graph.support.jit import Longs, Records, brief_kernel


@brief_kernel
def encode_steps(steps: Longs, text: Records, ends: Longs) -> None:
    """Write (n, 2) steps in Google's polyline format, and where each one's text ends."""
    length = 0
    for index in range(len(steps)):
        for value in steps[index]:
            bits = ~(value << 1) if value < 0 else value << 1
            while bits >= 0x20:
                text[length] = (0x20 | bits & 0x1F) + 63
                bits >>= 5
                length += 1
            text[length] = bits + 63
            length += 1
        ends[index] = length
