"""Money is whole minor units (cents, fils, yen) everywhere but in files and answers."""

# ISO 4217 gives two decimals to every currency but these.
_DECIMALS = {
    code: decimals
    for decimals, codes in {
        0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
        3: "BHD IQD JOD KWD LYD OMR TND",
        4: "CLF UYW",
    }.items()
    for code in codes.split()
}


def decimals(currency: str | None) -> int:
    return _DECIMALS.get(currency or "", 2)


def to_minor(amount: float, currency: str) -> int:
    return round(amount * 10.0 ** decimals(currency))


def to_major(minor: int, currency: str | None) -> float:
    return minor / 10.0 ** decimals(currency)
