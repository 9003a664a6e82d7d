"""One part as a problem for the engine: its forecast, its packs, its cell and its game.

`catalog` and `plan` both build on this package. `PartGame` is the only thing that knows how a
part's game is put together.
"""
