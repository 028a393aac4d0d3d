"""How kernels become machine code. Nothing here knows of routes.

`jit` declares and loads kernels, `cache` keeps their code, and `linker` makes it from what `compiler` translates in
other processes. `struct` and `lowering` are the two sides of the data that kernels take.
"""
