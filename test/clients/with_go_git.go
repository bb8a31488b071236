// with_go_git URL TOKEN DIRECTORY: clones unless DIRECTORY exists, commits pushed.txt, pushes, and prints the commit's id.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing/object"
	"github.com/go-git/go-git/v5/plumbing/transport/http"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	url, directory := os.Args[1], os.Args[3]
	auth := &http.BasicAuth{Username: "git", Password: os.Args[2]}
	repo, err := git.PlainOpen(directory)
	if err != nil {
		repo, err = git.PlainClone(directory, false, &git.CloneOptions{URL: url, Auth: auth})
	}
	check(err)
	check(os.WriteFile(filepath.Join(directory, "pushed.txt"), []byte("pushed\n"), 0o644))
	tree, err := repo.Worktree()
	check(err)
	_, err = tree.Add("pushed.txt")
	check(err)
	author := &object.Signature{Name: "Test", Email: "test@example.com", When: time.Now()}
	commit, err := tree.Commit("Push\n", &git.CommitOptions{Author: author})
	check(err)
	check(repo.Push(&git.PushOptions{Auth: auth}))
	fmt.Println(commit)
}
