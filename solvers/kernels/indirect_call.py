"""Calls one kernel from another by its address, which saves most of the time to compile."""

from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic


def address_of(function: Any, *arguments: Any) -> int:
    """Returns the address of the code for arguments of these types. It must return an integer."""
    return _address(function, tuple(map(numba.typeof, arguments)))


@cache
def _address(function: Any, signature: tuple[Any, ...]) -> int:
    function.compile(signature)
    compiled = function.overloads[signature]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


@intrinsic
def call_address(_: Any, address: Any, arguments: Any) -> Any:
    """Calls the kernel at `address_of` with a tuple of arguments of the very same types.

    Numba compiles a kernel that is called by name again with every caller, and every caller's
    caller. For a large one at the bottom of the stack that takes longer than all the rest.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, tuple(arguments)
        function_type = convention.get_function_type(types.int64, kinds)
        function = builder.inttoptr(values[0], function_type.as_pointer())
        unpacked = [builder.extract_value(values[1], at) for at in range(len(kinds))]
        status, result = convention.call_function(builder, function, types.int64, kinds, unpacked)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(address, arguments), generate
