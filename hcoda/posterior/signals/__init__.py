"""The signals of the default detector. Each is a module here with one function,

    judge(context: Context) -> Evidence | None

which gives None where the graph has nothing for it to look at. `posterior.fitting` lists them.
"""
