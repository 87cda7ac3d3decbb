"""Runs pyftpdlib on loopback: PORT FOLDER PASSWORD [CERTIFICATE KEY]."""

import logging
import os
import sys

from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler, TLS_FTPHandler
from pyftpdlib.servers import FTPServer


class LimitedHandler(TLS_FTPHandler):
    """Requires TLS, and lacks what some servers do: exact listings, and renaming over a file."""

    tls_control_required = True
    tls_data_required = True
    proto_cmds = {name: rule for name, rule in TLS_FTPHandler.proto_cmds.items() if name not in ("MLSD", "MLST")}

    def ftp_RNTO(self, path):
        if os.path.exists(path):
            self.respond("550 The file exists.")
        else:
            super().ftp_RNTO(path)


def main(port, folder, password, certificate=None, key=None):
    logging.basicConfig(level=logging.WARNING)
    handler = LimitedHandler if certificate else FTPHandler
    handler.certfile, handler.keyfile = certificate, key
    handler.auth_failed_timeout = 0.001
    handler.authorizer = DummyAuthorizer()
    handler.authorizer.add_user("serving", password, folder, perm="elrdfmw")
    FTPServer(("127.0.0.1", int(port)), handler).serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
