"""One `braid pipe` process, and the frames that it speaks: a letter, a 32-bit length, and that many bytes."""

import json
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event
from typing import IO, Any, cast

from .errors import BraidError

_HEADER = struct.Struct("<cI")
_LONGEST_FRAME = 1 << 24
_SECONDS_TO_LEAVE = 10

Reply = tuple[dict[str, Any], bytearray]


class Child:
    def __init__(self, command: Sequence[str]) -> None:
        self._errors = tempfile.TemporaryFile()
        try:
            # In a session of its own, it is not hit by the interrupt that a notebook sends to its kernel's group.
            self._process = subprocess.Popen(
                [*command, "pipe"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                start_new_session=True,
            )
        except OSError as error:
            self._errors.close()
            raise BraidError(f"Cannot start {command[0]}: {error.strerror}.", "INVALID_CONFIG") from None
        self._input, self._output = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        # Python interrupts only its main thread, so a frame that another thread handles is never cut in half.
        self._worker = ThreadPoolExecutor(1)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: bytes, arrow: memoryview | None = None) -> Reply:
        """An interrupt cancels the request, and is raised again once that has taken effect."""
        if not self.is_alive:
            raise BraidError("The session is closed.")
        sent = Event()
        reply = self._worker.submit(self._exchange, request, arrow, sent)
        try:
            return reply.result()
        except KeyboardInterrupt:
            if not reply.cancel():
                sent.wait()
                with suppress(OSError, BraidError):
                    if not reply.done():
                        self._send(b"C", b"")
                    reply.result()
            raise

    def close(self) -> None:
        with suppress(OSError):
            self._input.close()
        try:
            self._process.wait(_SECONDS_TO_LEAVE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._worker.shutdown(wait=False)
        self._output.close()
        self._errors.close()

    def _exchange(self, request: bytes, arrow: memoryview | None, sent: Event) -> Reply:
        # If the process has gone, reading says why.
        with suppress(OSError):
            for start in range(0, len(arrow) if arrow else 0, _LONGEST_FRAME):
                self._send(b"A", cast(memoryview, arrow)[start : start + _LONGEST_FRAME])
            self._send(b"J", request)
        sent.set()
        rows = bytearray()
        while True:
            kind, length = _HEADER.unpack(self._read(_HEADER.size))
            if kind == b"J":
                return json.loads(self._read(length)), rows
            rows += self._read(length)

    def _send(self, kind: bytes, body: bytes | memoryview) -> None:
        self._input.write(_HEADER.pack(kind, len(body)))
        self._input.write(body)
        self._input.flush()

    def _read(self, length: int) -> bytes:
        data = self._output.read(length)
        if len(data) == length:
            return data
        code = self._process.wait()
        self._errors.seek(0)
        reason = self._errors.read().decode(errors="replace")[-2000:]
        raise BraidError(f"The braid process ended with code {code}, and the session's state is lost. {reason}".strip())
