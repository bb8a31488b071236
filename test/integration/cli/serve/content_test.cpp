// The odd objects and packs of real repositories, pushed and cloned back.
#include <gmock/gmock.h>

#include "support/pg/gateway.hpp"

namespace branchly::test::http_content_test {

using testing::HasSubstr;

std::string store(const GitRepo& repo, const std::string& type, const std::string& content) {
  return repo.git({"hash-object", "--literally", "-w", "-t", type, "--stdin"}, content);
}

std::string entry(Bytes mode, Bytes name, const std::string& id) {
  std::string bytes = concat(mode, " ", name, Bytes("\0", 1));
  for (size_t i = 0; i < id.size(); i += 2)
    bytes += static_cast<char>(std::stoi(id.substr(i, 2), nullptr, 16));
  return bytes;
}

std::string all_content(const GitRepo& repo) {
  return repo.git_bytes({"cat-file", "--batch-all-objects", "--batch"});
}

TEST(HttpContent, OddObjectsComeBackByteForByte) {
  for (const ObjectFormat format : kBothFormats) {
    Served site(format);
    const GitRepo& local = site.local;
    const std::string blob = store(local, "blob", "content\n");
    const std::string inner = store(local, "tree", entry("100664", "caf\xe9", blob));
    const std::string tree =
        store(local, "tree",
              entry("100644", "config.txt", blob) + entry("040000", "config", inner) +
                  entry("100644", "config0", blob) + entry("40000", "empty", store(local, "tree", "")) +
                  entry("160000", "module", std::string(blob.size(), '1')));
    const std::string usual = "A <a@example.com> 1700000000 +0000\n";
    const std::string people = concat("author ", usual, "committer ", usual);
    std::vector<std::string> endings = {
        concat("author ", usual, people, "\nTwo authors\n"),
        concat(people, "gpgsig -----BEGIN-----\n \n tree ", blob, "\n -----END-----\n\nSigned\n"),
        concat(people, "mergetag object ", blob, "\n type commit\n \n tree ", blob, "\n\nMerged\n"),
        people + "encoding ISO-8859-1\n\nCaf\xe9\n",
        people + "\nCaf\xe9",
    };
    for (const char* who :
         {"A <a@b> 1 +051800", "A <a@b> 1 --700", "A <a@b> 1 0000", "A <a@b> 4102444800 +0000",
          "A <a@b> 18446744073709551617 +0000", "A <> 1 +0000", "A <B <a@b>> 1 +0000"}) {
      endings.push_back(concat("author ", who, "\ncommitter ", who, "\n\nOdd\n"));
    }
    std::string tip;
    for (const std::string& ending : endings) {
      tip = store(local, "commit",
                  concat("tree ", tree, "\n", tip.empty() ? "" : concat("parent ", tip, "\n"), ending));
    }
    local.git({"update-ref", "refs/heads/main", tip});
    local.git({"update-ref", "refs/heads/caf\xe9", tip});
    const auto tag = [&](const std::string& name, const std::string& target, Bytes type, Bytes rest) {
      std::string id =
          store(local, "tag", concat("object ", target, "\ntype ", type, "\ntag ", name, "\n", rest));
      local.git({"update-ref", "refs/tags/" + name, id});
      return id;
    };
    tag("of-tag", tag("no-tagger", tip, "commit", "\nMessage\n"), "tag", "tagger " + usual + "\nNested\n");
    tag("of-blob", store(local, "blob", "only tagged"), "blob", "tagger " + usual);
    tag("of-tree", store(local, "tree", entry("100644", "only", blob)), "tree",
        "tagger " + usual + "\nTree\n");

    site.push_all();
    for (const char* version : {"--config=protocol.version=0", "--config=protocol.version=2"}) {
      const GitRepo copy = GitRepo::clone(site.url, {"--mirror", version});
      EXPECT_EQ(copy.git({"show-ref", "-d"}), local.git({"show-ref", "-d"}));
      EXPECT_EQ(all_content(copy), all_content(local));
    }
    EXPECT_EQ(site.db.number("SELECT count(*) FROM branchly_fsck('acme/site')"), 0);
  }
}

TEST(HttpContent, TreesThatWouldHurtACloneAreRefused) {
  Served site;
  const std::string blob = store(site.local, "blob", "content\n");
  std::vector<std::string> trees = {entry("100644", "twice", blob) + entry("100644", "twice", blob)};
  for (const char* name : {".", "..", ".git", ".GiT", "git~1", ".git. ", ".g\xe2\x80\x8cit", "a/b", ""}) {
    trees.push_back(entry("100644", name, blob));
  }
  for (const std::string& content : trees) {
    const std::string tree = store(site.local, "tree", content);
    const std::string commit =
        store(site.local, "commit",
              concat("tree ", tree, "\nauthor A <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n\nBad\n"));
    // Git cannot walk a tree with a nameless entry, so the pack is made from a list.
    const std::string pack =
        site.local.git_bytes({"pack-objects", "--stdout"}, concat(commit, "\n", tree, "\n", blob, "\n"));
    EXPECT_THAT(
        site.gateway.post("acme/site", "git-receive-pack", create_command("refs/heads/main", commit) + pack)
            .body,
        HasSubstr("ng refs/heads/main"));
    if (&content == &trees.back()) continue;
    EXPECT_THAT(site.local.try_git({"push", site.url, commit + ":refs/heads/main"}).err,
                HasSubstr("[remote rejected]"));
  }
  EXPECT_EQ(site.stored_rows(), 0);
}

TEST(HttpContent, ThinPacksFindTheirBases) {
  Served site;
  // Git copies at most 65,536 bytes at a time, and writes that size as zero.
  site.local.commit("Base", {{"file", noise(200'000)}});
  site.push_all();
  site.local.commit("Edit", {{"file", noise(200'000) + "more"}});
  EXPECT_THAT(site.local.try_git({"push", "--progress", "--thin", site.url, "main"}).err,
              HasSubstr("(delta 1)"));
  EXPECT_TRUE(all_content(GitRepo::clone(site.url, {"--config=transfer.fsckObjects=true"})) ==
              all_content(site.local));
}

TEST(HttpContent, ABaseMayFollowItsDelta) {
  Served site;
  site.local.commit("Base", {{"file", noise(5000)}});
  const std::string id = site.local.commit("Edit", {{"file", noise(5000) + "more"}});
  // Completing a thin pack appends the bases, and the rest of the first commit is sent before.
  const GitRepo scratch = GitRepo::clone(site.local.path(), {"--bare"});
  const std::string thin = site.local.pack({"main", "^main~"}, {"--thin"});
  const std::string name = split(scratch.git({"index-pack", "--stdin", "--fix-thin"}, thin), '\t').back();
  const std::string pack = scratch.read(concat("objects/pack/pack-", name, ".pack"));
  ASSERT_GT(load_u32(pack.data() + 8), load_u32(thin.data() + 8));
  site.local.git({"push", site.url, "main~:refs/heads/base"});
  EXPECT_THAT(
      site.gateway.post("acme/site", "git-receive-pack", create_command("refs/heads/main", id) + pack).body,
      HasSubstr("ok refs/heads/main"));
  EXPECT_TRUE(all_content(GitRepo::clone(site.url, {"--config=transfer.fsckObjects=true"})) ==
              all_content(site.local));
}

TEST(HttpContent, ChainsThousandsDeepSurvive) {
  Served site;
  // fast-import makes each blob a delta on the one before, and a push reuses those deltas.
  std::string stream;
  std::string files;
  const std::string shared = noise(300);
  for (int i = 1; i <= 3000; ++i) {
    const std::string n = std::to_string(i);
    stream +=
        concat("blob\nmark :", n, "\ndata ", std::to_string(shared.size() + n.size()), "\n", shared, n, "\n");
    files += concat("M 644 :", n, " f", n, "\n");
  }
  site.local.git({"fast-import", "--quiet", "--depth=4095"},
                 concat(stream, "commit refs/heads/main\ncommitter ", kAuthor, " 1 +0000\ndata 0\n", files));
  ASSERT_THAT(site.local.shell("git verify-pack -s .git/objects/pack/*.idx | tail -1"),
              HasSubstr("chain length = 2999"));
  site.local.git({"-c", "pack.depth=4095", "push", site.url, "main"});
  EXPECT_TRUE(all_content(GitRepo::clone(site.url, {"--bare", "--config=transfer.fsckObjects=true"})) ==
              all_content(site.local));
}

TEST(HttpContent, AnObjectStoredTwiceIsSentOnce) {
  Served site;
  Files files;
  for (int i = 0; i < 300; ++i) files["f" + std::to_string(i)] = noise(100, i);
  site.local.commit("First root", files);
  site.push_all();
  site.local.git({"checkout", "-q", "--orphan", "again"});
  site.local.commit("Second root", {{"extra", "extra"}});
  // With nothing left out, the second push carries the first one's files again.
  site.gateway.post(
      "acme/site", "git-receive-pack",
      create_command("refs/heads/again", site.local.git({"rev-parse", "HEAD"})) + site.local.pack());
  const GitRepo copy = GitRepo::clone(site.url, {"--mirror", "--config=transfer.fsckObjects=true"});
  EXPECT_EQ(refs_of(copy), refs_of(site.local));
  EXPECT_THAT(copy.git({"count-objects", "-v"}), HasSubstr("in-pack: 305\n"));
}

}  // namespace branchly::test::http_content_test
