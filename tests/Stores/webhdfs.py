"""A fake of the WebHDFS calls that Serving makes, with its files in memory: PORT DELEGATION_TOKEN.

It follows Hadoop's "WebHDFS REST API" page, and plays both the name node and a data node. The page leaves out
renameoptions, which comes from the name node's source. Under a folder named httpfs that option is ignored.
"""

import json
import sys
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

PAGE = 50
files = {}


class Refusal(Exception):
    """Its arguments are the status, the Java exception's name and the message."""


def children(path):
    below = (name[len(path) + 1:] for name in list(files) if name.startswith(path + "/"))
    return sorted({name.split("/")[0] for name in below})


def status(path, name=""):
    if path in files:
        content, written = files[path]
        return {"pathSuffix": name, "type": "FILE", "length": len(content), "modificationTime": int(written * 1000)}
    if children(path):
        return {"pathSuffix": name, "type": "DIRECTORY", "length": 0, "modificationTime": 0}
    raise Refusal(404, "FileNotFoundException", f"File does not exist: {path}")


def listing(path, after):
    names = [name for name in children(path) if name > after]
    is_file = status(path)["type"] == "FILE"
    page = [status(path)] if is_file else [status(f"{path}/{name}", name) for name in names[:PAGE]]
    remaining = len(names[PAGE:])
    return {"partialListing": {"FileStatuses": {"FileStatus": page}}, "remainingEntries": remaining}


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        try:
            if query.get("delegation") != self.server.token:
                raise Refusal(403, "InvalidToken", f"Token {query.get('delegation')} is not known")
            self.operate(unquote(url.path).removeprefix("/webhdfs/v1").rstrip("/"), query)
        except Refusal as refusal:
            code, name, message = refusal.args
            self.reply(code, {"RemoteException": {"exception": name, "message": message}})

    do_GET = do_PUT = do_DELETE = answer

    def operate(self, path, query):
        match self.command, query["op"], "datanode" in query:
            case ("GET", "OPEN", False) | ("PUT", "CREATE", False):
                if self.command == "GET" and path not in files:
                    raise Refusal(404, "FileNotFoundException", f"File does not exist: {path}")
                self.reply(307, location=f"http://{self.headers['Host']}{self.path}&datanode=true")
            case "GET", "OPEN", True:
                self.reply(200, files[path][0])
            case "PUT", "CREATE", True:
                # As in HDFS, what has arrived of a broken upload stays under its name.
                files[path] = (self.rfile.read(int(self.headers["Content-Length"])), time.time())
                self.reply(201)
            case "GET", "GETFILESTATUS", False:
                self.reply(200, {"FileStatus": status(path)})
            case "GET", "LISTSTATUS_BATCH", False:
                self.reply(200, {"DirectoryListing": listing(path, query.get("startAfter", ""))})
            case "PUT", "RENAME", False:
                overwrites = query.get("renameoptions") == "OVERWRITE" and "/httpfs/" not in path
                renames = overwrites or query["destination"] not in files
                if renames:
                    files[query["destination"]] = files.pop(path)
                self.reply(200, b"" if overwrites else {"boolean": renames})
            case "DELETE", "DELETE", False:
                self.reply(200, {"boolean": files.pop(path, None) is not None})
            case _:
                raise Refusal(400, "IllegalArgumentException", "Invalid value for webhdfs parameter op")

    def reply(self, code, body=b"", location=None):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(code)
        if location:
            self.send_header("Location", location)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)


class Server(ThreadingHTTPServer):
    request_queue_size = 128
    token = sys.argv[2]


if __name__ == "__main__":
    Server(("127.0.0.1", int(sys.argv[1])), Handler).serve_forever()
