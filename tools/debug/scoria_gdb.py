"""Scoria's commands for gdb. `scoria debug` loads this file; in any other gdb, `source` it.

Everything here reads and writes the stopped process's memory. Nothing calls into it, so nothing needs the driver's
debug information or its locks.
"""
import enum
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import gdb

Id = tuple[int, int, int]

# The layouts of Control in runtime/debug/control.hpp and ListedResource in memory/listing.hpp.
CONTROL = struct.Struct("<4I")
RESOURCE = struct.Struct("<6QIB?")
GAP_BYTES = 8 << 20  # an address this close to a buffer belongs to no other
ROOT_FUNCTION = "scoria_debug_dispatch"


class Outcome(enum.IntEnum):
    NONE = 0
    SHOWN = 1
    ENDED = 2
    PASSED = 3
    OUTSIDE = 4


class Tenancy(enum.IntEnum):
    UNBOUND = 1
    BOUND = 2
    MEMORY_FREED = 3
    DESTROYED = 4


class Resource(NamedTuple):
    device: int
    address: int
    size_bytes: int
    name: str
    tenancy: Tenancy
    is_image: bool

    def distance(self, address: int) -> int:
        return max(self.address - address, address - (self.address + self.size_bytes) + 1, 0)

    def state(self) -> str:
        return {Tenancy.UNBOUND: "has no memory", Tenancy.MEMORY_FREED: "has had its memory freed",
                Tenancy.DESTROYED: "has been destroyed"}.get(self.tenancy, "")

    def __str__(self) -> str:
        kind = "image" if self.is_image else "buffer"
        title = f'{kind} "{self.name}"' if self.name else f"an unnamed {kind}"
        return f"{title} ({self.size_bytes} bytes at {self.address:#x})"


def address_of(symbol: str) -> int | None:
    """The address of one of the driver's variables, if the driver is loaded in a process or a core file."""
    if gdb.selected_inferior().pid == 0:
        return None
    try:
        with gdb.with_parameter("language", "c"):
            return int(gdb.parse_and_eval(f"(unsigned long) &{symbol}"))
    except gdb.error:
        return None


def read(address: int, size_bytes: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, size_bytes)) if size_bytes else b""


def resources() -> Iterator[Resource]:
    head = address_of("scoria_debug_resources")
    if head is None:
        raise gdb.GdbError("The program has not loaded Scoria.")
    node = int.from_bytes(read(head, 8), "little")
    while node:
        node, _, name, name_bytes, address, size_bytes, device, tenancy, is_image = RESOURCE.unpack(
            read(node, RESOURCE.size))
        text = read(name, name_bytes).decode(errors="replace")
        shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
        yield Resource(device, address, size_bytes, shown, Tenancy(tenancy), is_image)


def is_generated(objfile: Any) -> bool:
    return objfile is not None and bool(objfile.filename.startswith("<in-memory"))


def is_in_shader() -> bool:
    try:
        frame = gdb.newest_frame()
    except gdb.error:
        return False
    while frame is not None and frame.name() != ROOT_FUNCTION:
        frame = frame.older()
    return frame is not None


def text_of(invocation: Id) -> str:
    return "({},{},{})".format(*invocation)


def parse_invocation(argument: str) -> Id:
    """Takes "5", "5 2", "5,2,0" or "(5,2,0)" as reports print it. Each part may be an expression."""
    if argument.startswith("(") and argument.endswith(")") and "," in argument:
        argument = argument[1:-1]
    parts = argument.split(",") if "," in argument else argument.split()
    try:
        numbers = [int(gdb.parse_and_eval(part)) for part in parts]
    except gdb.error as error:
        raise gdb.GdbError(str(error)) from None
    if len(numbers) > 3 or not all(0 <= number < 1 << 32 for number in numbers):
        raise gdb.GdbError("An invocation is its gl_GlobalInvocationID: one to three numbers, none negative.")
    x, y, z = numbers + [0] * (3 - len(numbers))
    return x, y, z


class Choice:
    """The invocation to follow. It outlives the driver, which a program may load many times, and the process."""

    def __init__(self) -> None:
        self.invocation: Id = (0, 0, 0)
        self.driver_knows = False
        gdb.events.new_objfile.connect(self.on_new_objfile)
        gdb.events.stop.connect(lambda _: self.fetch())

    def on_new_objfile(self, event: Any) -> None:
        # Each shader's object is announced before it can run.
        if is_generated(event.new_objfile):
            self.fetch()
            self.send()
        elif "scoria" in event.new_objfile.filename:
            self.driver_knows = False

    def send(self) -> None:
        if (control := address_of("scoria_debug_control")) is not None:
            gdb.selected_inferior().write_memory(control, CONTROL.pack(*self.invocation, Outcome.NONE))
            self.driver_knows = True

    def fetch(self) -> Outcome:
        """A fault changes the choice, and so does `set var scoria_invocation`."""
        if not self.driver_knows or (control := address_of("scoria_debug_control")) is None:
            return Outcome.NONE
        x, y, z, outcome = CONTROL.unpack(read(control, CONTROL.size))
        self.invocation = x, y, z
        return Outcome(outcome)


class Scoria(gdb.Command):
    """Commands for shaders that run on Scoria."""

    def __init__(self) -> None:
        super().__init__("scoria", gdb.COMMAND_RUNNING, prefix=True)


class Invocation(gdb.Command):
    """Show or choose the invocation that breakpoints, steps and variables refer to.
Usage: scoria invocation [X [Y [Z]]]

The numbers are its gl_GlobalInvocationID, or a vertex and its instance, or a pixel, or a launch id.
While a shader is stopped, the frames become those of the new invocation.
If that has not begun, the dispatch first runs on until it comes to the current line."""

    def __init__(self) -> None:
        super().__init__("scoria invocation", gdb.COMMAND_RUNNING, gdb.COMPLETE_EXPRESSION)
        self.choice = Choice()

    def invoke(self, argument: str, from_tty: bool) -> None:
        self.dont_repeat()
        self.choice.fetch()
        before = self.choice.invocation
        if argument.strip():
            self.choice.invocation = parse_invocation(argument.strip())
            self.choice.send()
        if self.choice.invocation != before and is_in_shader():
            self.switch()
        else:
            print(f"Following invocation {text_of(self.choice.invocation)}.")

    def switch(self) -> None:
        """The driver answers the change as soon as it runs, with a trap."""
        wanted = self.choice.invocation
        with gdb.with_parameter("suppress-cli-notifications", True):
            output = gdb.execute("continue", to_string=True)
        outcome = self.choice.fetch()
        if outcome == Outcome.NONE or self.choice.invocation != wanted:
            print(f"{output}The program stopped before invocation {text_of(wanted)} came to that line.")
        elif outcome == Outcome.SHOWN:
            print(f"Following invocation {text_of(wanted)}.")
        elif outcome == Outcome.ENDED:
            print(f"Invocation {text_of(wanted)} has ended. This was its last line.")
        else:
            reason = "has already run in" if outcome == Outcome.PASSED else "is not part of"
            print(f"Invocation {text_of(wanted)} {reason} this dispatch, and will be followed in the next dispatch or "
                  "run.\nThe frames still show the one before.")
        if gdb.selected_inferior().pid != 0:
            gdb.execute("frame")


class Buffers(gdb.Command):
    """List the live buffers and images, with their device addresses.
Usage: scoria buffers"""

    def __init__(self) -> None:
        super().__init__("scoria buffers", gdb.COMMAND_DATA, gdb.COMPLETE_NONE)

    def invoke(self, argument: str, from_tty: bool) -> None:
        live = sorted(resource for resource in resources() if resource.tenancy != Tenancy.DESTROYED)
        if not live:
            print("There are no buffers. They are listed only under SCORIA_DEBUG=1.")
            return
        print(f"{'Device':<7}{'Address':<16}{'Bytes':>12}  Name")
        for resource in live:
            notes = [note for note in ("an image" if resource.is_image else "", resource.state()) if note]
            suffix = f" ({', '.join(notes)})" if notes else ""
            print(f"{resource.device:<7}{resource.address:<#16x}{resource.size_bytes:>12}  {resource.name}{suffix}")


class Address(gdb.Command):
    """Say which buffer a device address belongs to.
Usage: scoria address EXPRESSION"""

    def __init__(self) -> None:
        super().__init__("scoria address", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if not argument.strip():
            raise gdb.GdbError("Usage: scoria address EXPRESSION")
        address = self.evaluate(argument)
        nearby = [resource for resource in resources() if resource.distance(address) <= GAP_BYTES]
        devices = sorted({resource.device for resource in nearby})
        for device in devices:
            owner = min((resource for resource in nearby if resource.device == device),
                        key=lambda resource: (resource.distance(address) != 0, resource.tenancy == Tenancy.DESTROYED,
                                              resource.distance(address)))
            print(self.describe(address, owner) + (f", on device {device}." if len(devices) > 1 else "."))
        if not devices:
            print(f"{address:#x} is {'in no buffer' if address else 'the null pointer'}.")

    @staticmethod
    def evaluate(argument: str) -> int:
        try:
            value = gdb.parse_and_eval(argument)
            if value.type.name == "uvec2":
                return int(value["y"]) << 32 | int(value["x"])
            return int(value) % (1 << 64)
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None

    @staticmethod
    def describe(address: int, owner: Resource) -> str:
        offset = address - owner.address
        where = f"at offset {offset} in"
        if offset < 0:
            where = f"{-offset} bytes before the start of"
        elif offset >= owner.size_bytes:
            where = f"{offset - owner.size_bytes} bytes past the end of"
        return f"{address:#x} is {where} {owner}" + (f", which {owner.state()}" if owner.state() else "")


class ShownAs(NamedTuple):
    text: str

    def to_string(self) -> str:
        return self.text


def find_printer(value: Any) -> ShownAs | None:
    """Hides three things: a device pointer's target is an array of one, a runtime array is an empty one at a host
    address, and true in shared memory is all ones."""
    kind = value.type
    if kind.code not in (gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_BOOL) or not is_generated(kind.objfile):
        return None
    if kind.code == gdb.TYPE_CODE_BOOL:
        return ShownAs("true" if value else "false")
    if kind.range() == (0, -1):
        return ShownAs("<runtime array>")
    if kind.target().code != gdb.TYPE_CODE_STRUCT or kind.range() != (0, 0):
        return None
    # gdb cannot index an array whose elements have no size, as a block with only a runtime array has none.
    target = value[0] if kind.sizeof else value.address.cast(kind.target().pointer()).dereference()
    return ShownAs(target.format_string())


# A shader's source is unknown until its pipeline is made.
gdb.execute("set breakpoint pending on")
gdb.pretty_printers.append(find_printer)
Scoria()
Invocation()
Buffers()
Address()
