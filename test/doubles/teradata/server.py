"""A stand-in for a Teradata server on loopback, over DuckDB. It speaks lines of JSON to the driver's double."""

import collections
import itertools
import json
import re
import socketserver
import sys
import threading

import duckdb
from dictionary import Refused
from session import Session
from translate import PRELUDE


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.duck = duckdb.connect(config={"threads": 2})
        self.duck.execute(PRELUDE)
        self.numbers = itertools.count(1001)
        self.databases, self.tables, self.sessions = {}, {}, {}
        self.passwords, self.faults, self.log = {}, [], []
        self.locks = collections.defaultdict(threading.Lock)

    def inject(self, sql, user=None, instead=None):
        """Raises the error that a test has asked for. Says whether it has asked for `instead`, which is no error."""
        for fault in self.faults:
            is_error = fault["number"] not in (0, "stall")
            applies = (is_error if instead is None else fault["number"] == instead) and fault.get("user", user) == user
            if applies and fault["times"] > 0 and re.search(fault["pattern"], sql):
                fault["times"] -= 1
                if is_error:
                    raise Refused(fault["number"], fault.get("text", "Injected."))
                return True
        return False


class Handler(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True
    session = None

    def answer(self, message):
        server, kind = self.server, message["kind"]
        if kind == "passwords":
            return server.passwords.update(message["passwords"])
        if kind == "fault":
            return server.faults.append(message)
        if kind == "lock":
            lock = server.locks[server.tables[message["table"]].sql]
            return lock.acquire() and None if message["isHeld"] else lock.release()
        if kind == "duckdb":
            return server.duck.cursor().execute(message["sql"]) and None
        if kind == "log":
            log, server.log = server.log, []
            sessions = dict(server.sessions)
            return {
                "log": log,
                "sessions": list(sessions),
                "bands": [each.band for each in sessions.values()],
                "exports": sum(each.is_exporting for each in sessions.values()),
                "waiting": sum(each.is_waiting for each in sessions.values()),
            }
        if kind == "cancel":
            return server.sessions[message["session"]].cancel() if message["session"] in server.sessions else None
        if kind == "logon":
            logon = message["parameters"]
            server.log.append({"logon": logon, "pid": message["pid"]})
            if "user" not in logon or server.passwords.get(logon["user"]) != logon.get("password"):
                raise Refused(8017, "The UserId, Password or Account is invalid.")
            self.session = Session(server, next(server.numbers), logon)
            server.sessions[self.session.number] = self.session
            return {"session": self.session.number}
        if kind in ("COMMIT", "ROLLBACK"):
            return self.session.end(kind)
        if kind == "end export":
            self.session.is_exporting = False
            return None
        server.log.append(
            {
                "session": self.session.number,
                "sql": message["sql"],
                "escapes": message["escapes"],
                "rows": len(message["rows"]),
            }
        )
        return self.session.request(message)

    def handle(self):
        try:
            for line in self.rfile:
                if not line.endswith(b"\n"):
                    break
                try:
                    reply = self.answer(json.loads(line)) or {}
                except Exception as error:
                    reply = {"error": str(error), "number": getattr(error, "number", 3706)}
                self.wfile.write(json.dumps(reply).encode() + b"\n")
        except ConnectionError:
            pass
        finally:
            if self.session:
                self.session.end("ROLLBACK")
                self.session.duck.close()
                del self.server.sessions[self.session.number]


with Server() as running:
    print(running.server_address[1], flush=True)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    # It lives for as long as whoever started it holds its standard input.
    sys.stdin.read()
