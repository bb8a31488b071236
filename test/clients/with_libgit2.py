"""with_libgit2.py URL TOKEN DIRECTORY: clones unless DIRECTORY exists, commits pushed.txt, pushes, and prints the commit's id."""

import pathlib
import sys

import pygit2

url, token, directory = sys.argv[1:]
callbacks = pygit2.RemoteCallbacks(pygit2.UserPass("git", token))
if not pathlib.Path(directory).exists():
    pygit2.clone_repository(url, directory, callbacks=callbacks)
repo = pygit2.Repository(directory)
pathlib.Path(directory, "pushed.txt").write_text("pushed\n")
repo.index.add("pushed.txt")
repo.index.write()
author = pygit2.Signature("Test", "test@example.com")
commit = repo.create_commit("HEAD", author, author, "Push\n", repo.index.write_tree(), [repo.head.target])
repo.remotes["origin"].push(["refs/heads/main"], callbacks=callbacks)
print(commit)
