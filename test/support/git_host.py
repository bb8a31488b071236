"""A Git host on loopback: git http-backend over the repositories in ROOT, and Git LFS over their .git/lfs. It prints its port.

    git_host.py ROOT [CERTIFICATE KEY]

Each request gets a line in ROOT/requests. While ROOT/NAME.act exists, it says how requests for NAME are treated, with
one of these on each line:

    login USER:PASSWORD   ask for that login
    old                   speak version 0 alone
    status CODE [WAIT]    answer so, with that Retry-After, and repeat any login that was sent
    redirect URL          send the client there
    stall                 say nothing until the file changes
    cut                   hang up in the middle of a pack
    mute                  take a push, and hang up without a report
    page                  answer as a web site would
    storage URL           send LFS transfers there
    before-push COMMAND   run it in the repository, once
"""

import base64
import http.server
import json
import os
import pathlib
import ssl
import subprocess
import sys
import time
import urllib.parse

root = pathlib.Path(sys.argv[1])


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def answer(self, status, headers, body=b"", share=1):
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: int(len(body) * share)])
        self.close_connection |= share < 1

    def read_body(self):
        if "Content-Length" in self.headers or self.command == "GET":
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = b""
        while size := int(self.rfile.readline(), 16):
            body += self.rfile.read(size + 2)[:-2]
        self.rfile.readline()
        return body

    def do_GET(self):
        # A proxy is sent whole URLs.
        url = urllib.parse.urlsplit(self.path)
        _, name, route = url.path.split("/", 2)
        body = self.read_body()
        login = base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic ")).decode()
        with open(root / "requests", "a") as log:
            log.write(f"{self.command} {self.path} {login}\n")
        script = root / f"{name}.act"
        read_acts = lambda: script.read_text().splitlines() if script.exists() else []
        while "stall" in read_acts():
            time.sleep(0.05)
        acts = dict(line.partition(" ")[::2] for line in read_acts())
        if "redirect" in acts:
            return self.answer(301, {"Location": f"{acts['redirect']}/{route}?{url.query}"}, b"Moved")
        if acts.get("login", login) != login:
            return self.answer(401, {"WWW-Authenticate": 'Basic realm="Git"'})
        if "status" in acts:
            code, _, wait = acts["status"].partition(" ")
            headers = {"Content-Type": "text/plain", **({"Retry-After": wait} if wait else {})}
            return self.answer(int(code), headers, f"Not now,\n\x1b[31m{login}".encode())
        if "page" in acts:
            return self.answer(200, {"Content-Type": "text/html"}, b"<p>Sign in")
        if route.startswith("info/lfs/"):
            return self.serve_lfs(name, route.removeprefix("info/lfs/"), body, acts.get("storage"))
        is_push = route == "git-receive-pack"
        if is_push and "before-push" in acts:
            script.unlink()
            subprocess.run(acts["before-push"], shell=True, cwd=root / name, check=True)
        headers, content = self.run_backend(url, body, "old" in acts)
        status = int(headers.pop("Status", "200").split()[0])
        share = 0.5 if "cut" in acts and b"PACK" in content else 0 if "mute" in acts and is_push else 1
        if b"PACK" in content:
            (root / "last-pack-size").write_text(str(len(content)))
        self.answer(status, headers, content, share)

    do_POST = do_PUT = do_GET

    def serve_lfs(self, name, route, body, storage):
        file_of = lambda oid: root / name / ".git/lfs/objects" / oid[:2] / oid[2:4] / oid
        base = (storage or f"http://{self.headers['Host']}/{name}") + "/info/lfs"

        def plan(operation, each):
            link = {"href": f"{base}/objects/{each['oid']}?signed=a%2Fb", "header": {"X-Ticket": each["oid"]}}
            if file_of(each["oid"]).exists():
                return {"actions": {"download": link}} if operation == "download" else {}
            if operation == "download":
                return {"error": {"code": 404, "message": "Not here"}}
            return {"actions": {"upload": link, "verify": {"href": f"{base}/verify"}}}

        if route == "objects/batch":
            asked = json.loads(body)
            objects = [each | plan(asked["operation"], each) for each in asked["objects"]]
            return self.answer(200, {"Content-Type": "application/vnd.git-lfs+json"}, json.dumps({"objects": objects}).encode())
        if route == "verify":
            return self.answer(200 if file_of(json.loads(body)["oid"]).exists() else 404, {})
        oid = route.removeprefix("objects/")
        if self.headers.get("X-Ticket") != oid or not self.path.endswith("?signed=a%2Fb"):
            return self.answer(404, {})
        if self.command == "GET":
            return self.answer(200, {}, file_of(oid).read_bytes())
        file_of(oid).parent.mkdir(parents=True, exist_ok=True)
        file_of(oid).write_bytes(body)
        self.answer(200, {})

    def run_backend(self, url, body, is_old):
        settings = {
            "GIT_PROJECT_ROOT": str(root),
            "GIT_HTTP_EXPORT_ALL": "1",
            "REMOTE_USER": "anyone",
            "PATH_INFO": url.path,
            "QUERY_STRING": url.query,
            "REQUEST_METHOD": self.command,
            "CONTENT_TYPE": self.headers.get("Content-Type", ""),
            "CONTENT_LENGTH": str(len(body)),
            "HTTP_CONTENT_ENCODING": self.headers.get("Content-Encoding", ""),
            "GIT_PROTOCOL": "" if is_old else self.headers.get("Git-Protocol", ""),
        }
        output = subprocess.run(["git", "http-backend"], input=body, env=os.environ | settings, capture_output=True)
        head, _, content = output.stdout.partition(b"\r\n\r\n")
        return dict(line.split(": ", 1) for line in head.decode().splitlines()), content


class Server(http.server.ThreadingHTTPServer):
    request_queue_size = 256

    def handle_error(self, *_):
        pass


server = Server(("127.0.0.1", 0), Handler)
if len(sys.argv) > 2:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*sys.argv[2:4])
    server.socket = context.wrap_socket(server.socket, server_side=True)
print(server.server_port, flush=True)
server.serve_forever()
