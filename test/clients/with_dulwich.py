"""with_dulwich.py URL TOKEN DIRECTORY: clones unless DIRECTORY exists, commits pushed.txt, pushes, and prints the commit's id."""

import pathlib
import sys

from dulwich import porcelain

url, token, directory = sys.argv[1:]
if not pathlib.Path(directory).exists():
    porcelain.clone(url, directory, username="git", password=token)
repo = porcelain.open_repo(directory)
pathlib.Path(directory, "pushed.txt").write_text("pushed\n")
repo.stage(["pushed.txt"])
author = b"Test <test@example.com>"
commit = porcelain.commit(repo, b"Push\n", author=author, committer=author)
porcelain.push(repo, url, b"refs/heads/main", outstream=sys.stderr.buffer, username="git", password=token)
print(commit.decode())
