"""Colours that stay apart under the common kinds of colour blindness."""

# Okabe and Ito's palette, less its black, then three of Paul Tol's muted colours.
PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#332288",
    "#882255",
    "#999933",
)
INK = "#1B1F24"
GREY = "#8A929B"


def colour(index: int) -> str:
    """The colour of the series or community at `index`, from 0. Colours repeat after ten."""
    return PALETTE[index % len(PALETTE)]


def ink_on(background: str) -> str:
    """Dark or white, whichever is easier to read on a `#RRGGBB` colour."""
    red, green, blue = ((int(background[at : at + 2], 16) / 255) ** 2.2 for at in (1, 3, 5))
    return INK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.2 else "#FFFFFF"
