"""The variants of the default detector that show what each of its signals is worth."""

# As the value of `signals` in an experiment file, this stands for a sweep over `variants`.
ABLATION = "ablation"
WHOLE = "all"


def alone(signal: str) -> str:
    return f"only {signal}"


def left_out(signal: str) -> str:
    return f"without {signal}"


def variants() -> dict[str, list[str]]:
    """The lists of signals to fit with, by the names that the tables give them."""
    from hcoda.posterior.fitting import SIGNALS

    found = {WHOLE: list(SIGNALS)}
    found |= {alone(signal): [signal] for signal in SIGNALS}
    found |= {left_out(signal): [each for each in SIGNALS if each != signal] for signal in SIGNALS}
    return found
