"""The engine that needs no SuperCollider.

`kernels` holds a function for each UGen, `kernel_compiler` turns them into machine code once,
`program` wires them up for a graph, and `block_loop` calls them block by block.

Only `engine` may be imported from outside: the rest brings in numba, which is slow to load.
"""
