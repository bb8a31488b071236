// Input that is made to exhaust a backend, at the default limits. V=1 shows what each case took.
#include <chrono>

#include "support/handmade_pack.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/load.hpp"

namespace branchly::test::limits_test {

constexpr ObjectFormat kFormat = ObjectFormat::sha256;
constexpr size_t kMegabyte = size_t{1} << 20;

class Hostile : public testing::Test {
 protected:
  void SetUp() override { db.exec("SELECT branchly_create_repo('t/r')"); }

  // Runs `work` in a new backend, whose address space must never grow by more than `megabytes`.
  void within(double megabytes, const std::string& name, const std::function<void(Connection&)>& work) {
    SCOPED_TRACE(name);
    Connection connection = db.connect();
    connection.exec("SET statement_timeout = '60s'; SELECT branchly_resolve('t/r', 'main')");
    const double before = megabytes_of(connection, "VmSize");
    const auto start = std::chrono::steady_clock::now();
    work(connection);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    const double growth = megabytes_of(connection, "VmPeak") - before;
    std::cout << name << ": " << took.count() << " s, " << growth << " MB\n";
    EXPECT_LT(growth, megabytes);
  }

  void expect_refused(const std::string& name, const std::string& pack, const std::string& refusal) {
    within(128, name, [&](Connection& connection) {
      const SqlError error = connection.error("SELECT branchly_unpack('t/r', $1)", Bytea{pack});
      EXPECT_NE(concat(error.sqlstate, " ", error.message).find(refusal), std::string::npos) << error.message;
    });
    EXPECT_EQ(db.row("SELECT loose_objects, packs FROM branchly_usage('t')"), (Row{"1", "0"}));
  }

  Database db;
};

// `levels` of directories, each of which holds the next `width` times.
ObjectId add_nest(HandmadePack& pack, int levels, int width) {
  ObjectId id = pack.add(ObjectType::blob, "leaf");
  for (int level = 0; level < levels; ++level) {
    std::string tree;
    for (int n = 0; n < width; ++n)
      tree += tree_entry(level == 0 ? "100644" : "40000", std::to_string(100'000 + n), id);
    id = pack.add(ObjectType::tree, tree);
  }
  return id;
}

TEST_F(Hostile, PacksThatClaimHugeSizesOrCounts) {
  std::string header;
  append_pack_header(header, UINT32_MAX);
  expect_refused("count", with_checksum(header, kFormat), "22023 malformed pack: it is too short");
  // A lower limit than the default keeps this pack small.
  db.exec("ALTER DATABASE " + db.name() + " SET branchly.max_push_size = '128MB'");
  header.clear();
  append_pack_header(header, 1'100'000);
  header.resize(10'000'000);
  expect_refused("count that fits", with_checksum(header, kFormat), "54000 number of objects");
  for (const uint64_t size : {uint64_t{100} * kMegabyte, uint64_t{1} << 50}) {
    const bool allowed = size == 100 * kMegabyte;
    HandmadePack object(kFormat);
    object.add_entry({.type = ObjectType::blob, .base_id = {}, .size = size}, "small");
    expect_refused("object size", object.bytes(), allowed ? "22023" : "54000");
    HandmadePack delta(kFormat);
    delta.add_delta(delta.add(ObjectType::blob, "base"), delta_sizes(4, size) + "\x01x");
    expect_refused("delta size", delta.bytes(), allowed ? "22023" : "54000");
  }
  // These deltas are sound: each copies its base 1,600 times, to make 100 MB.
  HandmadePack many(kFormat);
  const ObjectId base = many.add(ObjectType::blob, std::string(0x10000, 'x'));
  for (int n = 0; n < 400; ++n)
    many.add_delta(base, delta_sizes(0x10000, 100 * kMegabyte) + std::string(1600, '\x80'));
  expect_refused("unpacked size", many.bytes(), "54000 unpacked size");
}

TEST_F(Hostile, DeltasInACycleOrALongChain) {
  HandmadePack cycle(kFormat);
  cycle.add_delta(hash_object(kFormat, ObjectType::blob, "a"), replacing_delta("a", "b"));
  cycle.add_delta(hash_object(kFormat, ObjectType::blob, "b"), replacing_delta("b", "a"));
  expect_refused("cycle", cycle.bytes(), "22023");
  HandmadePack own(kFormat);
  own.add_delta(own.next_offset(), replacing_delta("a", "a"));
  expect_refused("its own base", own.bytes(), "22023");

  HandmadePack chain(kFormat);
  ObjectId id = chain.add(ObjectType::blob, "0");
  for (int n = 0; n < 20'000; ++n) {
    chain.add_delta(id, replacing_delta(std::to_string(n), std::to_string(n + 1)));
    id = hash_object(kFormat, ObjectType::blob, std::to_string(n + 1));
  }
  expect_refused("chain", chain.bytes(), "54000 delta depth");
}

TEST_F(Hostile, TreesThatAreVastOrDeepWhateverNamesThem) {
  for (const auto& [levels, width, refusal] :
       {std::tuple(12, 10, "54000 number of paths"), {20'000, 1, "54000 directory depth"}}) {
    for (const std::string owner : {"commit", "tag", "nothing"}) {
      HandmadePack pack(kFormat);
      const ObjectId tree = add_nest(pack, levels, width);
      if (owner == "commit") pack.add_commit(tree);
      if (owner == "tag") pack.add(ObjectType::tag, concat("object ", tree.hex(), "\ntype tree\ntag t\n\n"));
      expect_refused(concat(width > 1 ? "vast" : "deep", " tree under ", owner), pack.bytes(), refusal);
    }
  }
}

TEST_F(Hostile, LargeTreesInsideEachOther) {
  for (const bool committed : {false, true}) {
    HandmadePack pack(kFormat);
    const ObjectId blob = pack.add(ObjectType::blob, "");
    std::string files;
    for (int n = 1000; n < 2000; ++n)
      files += tree_entry("100644", std::string(1000, 'f') + std::to_string(n), blob);
    ObjectId tree = pack.add(ObjectType::tree, files);
    for (int level = 0; level < 150; ++level)
      tree = pack.add(ObjectType::tree, tree_entry("40000", "d", tree) + files);
    if (committed) pack.add_commit(tree);
    expect_refused("large trees", pack.bytes(), "54000 size in bytes of the trees");
  }
}

// Each root commit's list of what it introduces is as long as the tree.
TEST_F(Hostile, ManyRootCommitsOfOneWideTree) {
  HandmadePack pack(kFormat);
  const std::string tree = add_nest(pack, 1, 100'000).hex();
  for (int n = 0; n < 10'000; ++n)
    pack.add(
        ObjectType::commit,
        concat("tree ", tree, "\nauthor A <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n\n", std::to_string(n)));
  expect_refused("root commits", pack.bytes(), "54000 number of paths");
}

TEST_F(Hostile, DeepNestingFromSql) {
  for (const auto& [name, sql] :
       Files{{"path",
              "SELECT branchly_commit('t/r', 'Deep', jsonb_build_object(repeat('d/', 100000) || 'f', ''))"},
             {"stream",
              "SELECT branchly_fast_import('t/r', (E'commit refs/heads/deep\\ncommitter A <a@b> 1 "
              "+0000\\ndata 0\\n"
              "M 644 inline ' || repeat('d/', 100000) || E'f\\ndata 0\\n')::bytea)"}}) {
    within(128, name, [&sql = sql](Connection& connection) { EXPECT_EQ(connection.sqlstate(sql), "54000"); });
  }
  db.exec(
      "SELECT branchly_commit('t/r', n::text, jsonb_build_object('a.json', repeat('[', 1000000) || n || "
      "repeat(']', 1000000))) FROM generate_series(1, 2) n");
  for (const std::string call :
       {"read_json('t/r', 'a.json')", "json_diff('t/r', 'main~', 'main', 'a.json')"}) {
    within(128, call, [&](Connection& connection) {
      const SqlError error = connection.error("SELECT branchly_" + call);
      EXPECT_TRUE(error.sqlstate == "22023" || error.sqlstate.starts_with("54")) << error.message;
    });
  }
}

// The worst delta spells out its whole result, and so is a third object of that size.
TEST_F(Hostile, TwoOfTheLargestObjectsAreTakenIn256Megabytes) {
  const std::string base(98 * kMegabyte, 'a');
  const std::string result(base.size(), 'b');
  std::string delta = delta_sizes(base.size(), result.size());
  for (size_t at = 0; at < result.size(); at += 127) {
    const Bytes piece = Bytes(result).substr(at, 127);
    delta.append(1, static_cast<char>(piece.size())).append(piece);
  }
  HandmadePack pack(kFormat);
  const ObjectId first = pack.add(ObjectType::blob, base);
  const ObjectId second = hash_object(kFormat, ObjectType::blob, result);
  pack.add_delta(first, delta);
  const ObjectId commit = pack.add_commit(
      pack.add(ObjectType::tree, tree_entry("100644", "a", first) + tree_entry("100644", "b", second)));
  const std::string request = create_command("refs/heads/large", commit.hex()) + pack.bytes();
  within(256, "push", [&](Connection& connection) {
    EXPECT_NE(connection.value("SELECT branchly_receive_pack('t/r', $1)", Bytea{request}).find("ok refs/"),
              std::string::npos);
  });
  within(256, "read", [&](Connection& connection) {
    EXPECT_EQ(connection.value("SELECT length(branchly_read('t/r', 'b', 'large'))"),
              std::to_string(result.size()));
  });
}

TEST_F(Hostile, PushOptionsAndCommandsWithoutEnd) {
  const std::string command = concat(std::string(64, '0'), " ", std::string(64, '0'), " refs/heads/x");
  const std::string first = pkt_line(concat(command, Bytes("\0", 1), "report-status push-options"));
  for (const auto& [start, piece] :
       {std::pair(first + "0000", pkt_line("x")), std::pair(first, pkt_line(command))}) {
    within(256, "push", [&, start = start, piece = piece](Connection& connection) {
      EXPECT_EQ(
          connection.sqlstate(
              "SELECT branchly_receive_pack('t/r', $1::bytea || repeat($2, 40000000 / length($2))::bytea)",
              Bytea{start}, piece),
          "54000");
    });
  }
}

TEST_F(Hostile, AZipWhoseDirectoryAloneIsTooLarge) {
  HandmadePack pack(kFormat);
  ObjectId tree = add_nest(pack, 4, 12);
  for (int level = 0; level < 15; ++level)
    tree = pack.add(ObjectType::tree, tree_entry("40000", std::string(2000, 'x'), tree));
  const std::string commit = pack.add_commit(tree).hex();
  db.exec("SELECT branchly_unpack('t/r', $1)", Bytea{pack.bytes()});
  Connection connection = db.connect();
  EXPECT_EQ(connection.sqlstate("SELECT length(branchly_archive('t/r', $1, format => 'zip'))", commit),
            "54000");
  EXPECT_LT(megabytes_of(connection, "VmHWM"), 1200);
}

// OBJECTS=4096000 is the most that the default limits allow in one pack.
TEST_F(Hostile, ThePushWithTheMostObjectsIsTakenIn256Megabytes) {
  const char* wanted = std::getenv("OBJECTS");
  const int objects = wanted != nullptr ? std::stoi(wanted) : 900'000;
  for (const bool commits_only : {false, true}) {
    HandmadePack pack(kFormat);
    ObjectId tree = empty_tree_id(kFormat);
    std::string parent;
    std::string content;
    for (int n = 0; n + (commits_only ? 1 : 3) <= objects / (wanted == nullptr && commits_only ? 3 : 1);
         n += commits_only ? 1 : 3) {
      if (!commits_only)
        tree = pack.add(ObjectType::tree,
                        tree_entry("100644", "a", pack.add(ObjectType::blob, std::to_string(n))));
      content = concat("tree ", tree.hex(), "\n", parent);
      parent = "parent " + pack.add(ObjectType::commit, content).hex() + "\n";
    }
    const std::string request =
        create_command(commits_only ? "refs/heads/b" : "refs/heads/a", parent.substr(7, 64)) + pack.bytes();
    Connection connection = db.connect();
    connection.exec("SET branchly.auto_gc = off; BEGIN");
    for (size_t at = 0; at < request.size(); at += kMegabyte)
      connection.exec("SELECT branchly_feed('t/r', $1)", Bytea{Bytes(request).substr(at, kMegabyte)});
    auto report = std::async([&] { return connection.value("SELECT branchly_receive_pack('t/r', '')"); });
    double peak = 0;
    while (report.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
      peak = std::max(peak, megabytes_of(connection, "RssAnon"));
    EXPECT_NE(report.get().find("ok refs/"), std::string::npos);
    std::cout << (commits_only ? "commits alone: " : "commits, trees and blobs: ")
              << request.size() / kMegabyte << " MB sent, " << peak << " MB held\n";
    EXPECT_LT(peak, 256);
  }
}

}  // namespace branchly::test::limits_test
