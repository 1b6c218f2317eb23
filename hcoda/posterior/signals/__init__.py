"""The signals of the default detector. Each is a module here with one function,

    judge(context: Context) -> Evidence | None

which gives None where the graph has nothing for it to look at. See `evidence`.
"""

# In the order in which they run: a signal may read what those before it put in the context.
SIGNALS = (
    "rows",
    "community",
    "rarity",
    "groups",
    "mismatch",
)
# These run even where their evidence is not wanted, since others read what they find.
ALWAYS_RUN = ("rows", "community", "rarity")
