"""Bits that an SDK packs into bytes, the first bit highest and the last byte padded."""

_BITS_PER_BYTE = 8


def bytes_for(bits: int) -> int:
    return -(-bits // _BITS_PER_BYTE)


def bits_of(packed: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in packed)
