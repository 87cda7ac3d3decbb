"""Makes the container 'serving' in Azurite's account 'serving': PORT KEY."""

import base64
import email.utils
import hmac
import http.client
import sys


def main(port, key):
    headers = {"x-ms-date": email.utils.formatdate(usegmt=True), "x-ms-version": "2025-01-05"}
    standard_headers = [""] * 11
    own_headers = [f"{name}:{value}" for name, value in headers.items()]
    signed = "\n".join(["PUT", *standard_headers, *own_headers, "/serving/serving/serving", "restype:container"])
    signature = base64.b64encode(hmac.digest(base64.b64decode(key), signed.encode(), "sha256")).decode()
    connection = http.client.HTTPConnection("127.0.0.1", int(port))
    headers["Authorization"] = f"SharedKey serving:{signature}"
    connection.request("PUT", "/serving/serving?restype=container", headers=headers)
    reply = connection.getresponse()
    if reply.status != 201:
        sys.exit(f"Azurite did not make the container: {reply.status} {reply.reason}")


if __name__ == "__main__":
    main(*sys.argv[1:])
