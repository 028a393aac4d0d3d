"""Turning a part of the kernel into machine code."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from joblib import cpu_count
from llvmlite import binding as llvm

from gga.kernel.jit import kernels_of, target_machine


def compile_part(part: str) -> bytes:
    """One object file, with each of the part's kernels under its symbol. A few processes share the compiling."""
    shares = min(4, cpu_count())
    command = [sys.executable, "-m", "gga.kernel.compiler", part, str(shares)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_DISABLE_JIT": "0"}

    def translate(share: int) -> list[str]:
        done = subprocess.run([*command, str(share)], env=environment, capture_output=True, text=True, check=False)
        if done.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        if done.returncode:
            raise RuntimeError(f"the solver could not be compiled:\n{done.stderr}")
        return json.loads(done.stdout.splitlines()[-1])

    program = llvm.parse_assembly("")
    program.triple = llvm.get_process_triple()
    with ThreadPoolExecutor(shares) as pool:
        for module in chain.from_iterable(pool.map(translate, range(shares))):
            program.link_in(llvm.parse_assembly(module))

    symbols = {kernel.symbol for kernel in kernels_of(part)}
    for function in program.functions:
        if not function.is_declaration and function.name not in symbols:
            function.linkage = "internal"
    builder = llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(program, builder)
    return target_machine().emit_object(program)
