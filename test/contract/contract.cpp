#include "contract/contract.hpp"

#include <stdexcept>

#include "base/error.hpp"

#define REQUIRE(...) require(static_cast<bool>(__VA_ARGS__), __LINE__, #__VA_ARGS__)

namespace branchly::test {
namespace {

using Names = std::vector<std::string>;

constexpr Instant kWhen = 1'700'000'000'123'456;

void require(bool holds, int line, const char* condition) {
  if (!holds) throw std::logic_error(concat("line ", std::to_string(line), ": ", condition));
}

bool fails_with(ErrorCode code, FunctionRef<void()> work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    return error.code() == code;
  }
}

ObjectId id_of(char byte, size_t size = 32) { return ObjectId(std::string(size, byte)); }

std::string pattern(size_t size, uint32_t state) {
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>((state = state * 1664525 + 1013904223) >> 24);
  return bytes;
}

void write_blob(StorageAdapter& storage, const ObjectId& id, Bytes content) {
  const LooseObject object{{id, ObjectType::blob, content.size(), {}, kWhen}, SharedBytes(content)};
  storage.write_loose({&object, 1});
}

// The first byte of each id.
std::string loose_from(StorageAdapter& storage, Bytes from, size_t most = SIZE_MAX) {
  std::string listed;
  storage.list_loose(from, [&](const LooseInfo& info) { return (listed += info.id.raw()[0]).size() < most; });
  return listed;
}

std::string pages(StorageAdapter& storage, const PackInfo& pack, PackPart part, uint32_t first,
                  uint32_t count) {
  std::string bytes;
  storage.read_pages(pack.key, part, first, count, [&](Bytes page) { bytes += page; });
  return bytes;
}

PackInfo write_pack(StorageAdapter& storage, Bytes entries) {
  const PackInfo pack{storage.new_key(), 7, {entries.size(), 5, uint64_t{1} << 33}, kWhen};
  for (uint32_t page = 0; page * kPageSize < entries.size(); ++page)
    storage.write_page(pack.key, PackPart::entries, page, entries.substr(page * kPageSize, kPageSize));
  storage.write_page(pack.key, PackPart::index, 0, "index");
  return pack;
}

ObjectId swap(StorageAdapter& storage, Bytes name, const ObjectId& id, const ObjectId& expected = {}) {
  return storage.swap_ref({std::string(name), id, {}, kWhen, kWhen}, expected);
}

Names refs_under(StorageAdapter& storage, Bytes prefix) {
  Names names;
  storage.list_refs(prefix, [&](const Ref& ref) { names.push_back(ref.name); });
  return names;
}

std::string actions(StorageAdapter& storage, Bytes ref, Instant until = INT64_MAX, size_t most = SIZE_MAX) {
  std::string listed;
  storage.read_reflog(ref, until,
                      [&](const ReflogEntry& entry) { return (listed += entry.action).size() < most; });
  return listed;
}

std::string tag_actions(StorageAdapter& storage, Bytes ref) {
  std::string listed;
  storage.read_tag_log(ref, [&](const ReflogEntry& entry) { listed += entry.action; });
  return listed;
}

Names lineage_under(StorageAdapter& storage, Bytes prefix) {
  Names listed;
  storage.list_lineage(prefix, [&](Bytes ref, const Lineage& lineage) {
    listed.push_back(concat(ref, " ", lineage.branch, " ", std::to_string(lineage.version), " ",
                            std::to_string(lineage.tree_size)));
  });
  return listed;
}

void absent_things_are_nothing(StorageAdapter& storage) {
  REQUIRE(!storage.find_loose(id_of('a')) && !storage.read_loose(id_of('a')));
  REQUIRE(!storage.read_ref("refs/heads/a") && !storage.lock_ref("refs/heads/a"));
  storage.delete_loose(std::vector{id_of('a')});
  storage.remove_pack(storage.new_key());
  storage.write_loose({});
  REQUIRE(loose_from(storage, "").empty() && storage.list_packs().empty());
  REQUIRE(refs_under(storage, "").empty() && actions(storage, "").empty());
  REQUIRE(tag_actions(storage, "refs/a").empty() && lineage_under(storage, "").empty());
  REQUIRE(storage.usage().bytes() == 0 && storage.usage().loose_objects == 0);
}

void times_and_keys_never_repeat(StorageAdapter& storage) {
  Instant last = kWhen;
  for (int i = 0; i < 1000; ++i) {
    const Instant now = storage.now();
    REQUIRE(now > std::exchange(last, now));
  }
  const StorageKey key = storage.new_key();
  REQUIRE(storage.new_key() != key);
}

void loose_objects_come_back_whole(StorageAdapter& storage) {
  const std::vector<LooseObject> batch = {
      {{id_of('\0', 20), ObjectType::blob, 0, {}, kWhen}, SharedBytes("")},
      {{id_of('b'), ObjectType::tree, 3'000'000, {}, 1}, SharedBytes(pattern(3'000'000, 1))},
      {{id_of('c'), ObjectType::tag, 90'000, {}, kWhen}, SharedBytes(std::string(90'000, '\0'))},
      {{id_of('\xff'),
        ObjectType::commit,
        4,
        {(uint64_t{1} << 62) + 9, UINT32_MAX, 3'000'000'000},
        kWhen,
        id_of('t')},
       SharedBytes("text")}};
  storage.write_loose(batch);
  for (const auto& [info, content] : batch) {
    const LooseObject read = storage.read_loose(info.id).value_or(LooseObject{});
    REQUIRE(read.content && read.content.view() == content.view());
    for (const LooseInfo& found : {read.info, storage.find_loose(info.id).value_or(LooseInfo{})}) {
      REQUIRE(found.id == info.id && found.type == info.type && found.size == info.size);
      REQUIRE(found.measures == info.measures && found.stored_at == info.stored_at);
      REQUIRE(found.tag_anchor == info.tag_anchor);
    }
  }
  REQUIRE(storage.usage().loose_objects == 4 && storage.usage().loose_bytes == 3'090'004);
}

void loose_copies_are_listed_in_order_and_deleted_together(StorageAdapter& storage) {
  for (const char byte : {'c', '\xe9', 'a', 'c', 'b'}) write_blob(storage, id_of(byte), "xy");
  REQUIRE(loose_from(storage, "") == "abcc\xe9" && loose_from(storage, "", 2) == "ab");
  REQUIRE(loose_from(storage, "b") == "bcc\xe9" && loose_from(storage, "bc") == "cc\xe9");
  REQUIRE(loose_from(storage, id_of('b').raw()) == "bcc\xe9" && loose_from(storage, "\xff").empty());
  storage.list_loose("", [&](const LooseInfo& info) {
    REQUIRE(storage.read_loose(info.id));
    return true;
  });
  storage.delete_loose(std::vector{id_of('c'), id_of('a'), id_of('c')});
  REQUIRE(loose_from(storage, "") == "b\xe9");
  REQUIRE(storage.usage().loose_objects == 2 && storage.usage().loose_bytes == 4);
}

void the_shallowest_copy_of_a_delta_is_read(StorageAdapter& storage) {
  for (const uint32_t depth : {3, 1, 2}) {
    const LooseInfo info{
        id_of('a'), ObjectType::tree, 900, {}, kWhen, {}, id_of(static_cast<char>('0' + depth)), depth};
    storage.write_loose(std::vector{LooseObject{info, SharedBytes(std::string(depth, 'd'))}});
  }
  const LooseObject read = storage.read_loose(id_of('a')).value_or(LooseObject{});
  REQUIRE(read.content && read.content.view() == "d" && storage.usage().loose_bytes == 6);
  for (const LooseInfo& found : {read.info, storage.find_loose(id_of('a')).value_or(LooseInfo{})})
    REQUIRE(found.base == id_of('1') && found.depth == 1 && found.type == ObjectType::tree &&
            found.size == 900 && !found.tag_anchor);
  storage.delete_loose(std::vector{id_of('a')});
  REQUIRE(storage.usage().loose_bytes == 0);
}

void refs_are_listed_from_a_place(StorageAdapter& storage) {
  for (const char* name : {"refs/a", "refs/b/1", "refs/b/2", "refs/b/3", "refs/c"})
    swap(storage, name, id_of('1'));
  const auto two_after = [&](Bytes after) {
    Names names;
    storage.list_refs_after("refs/b/", after,
                            [&](const Ref& ref) { return names.push_back(ref.name), names.size() < 2; });
    return names;
  };
  REQUIRE((two_after("") == Names{"refs/b/1", "refs/b/2"}) && two_after("refs/b/2") == Names{"refs/b/3"});
  REQUIRE(two_after("refs/b/3").empty());
  storage.set_lineage("refs/b/1", Lineage{"a", 7, 0});
  REQUIRE(storage.find_lineage("refs/b/1") && !storage.find_lineage("refs/b"));
}

void packs_are_readable_early_and_listed_once_added(StorageAdapter& storage) {
  const std::string entries = pattern(300 * kPageSize + 1, 2);
  const PackInfo pack = write_pack(storage, entries);
  REQUIRE(storage.list_packs().empty() && pages(storage, pack, PackPart::entries, 0, 301) == entries);
  storage.add_pack(pack);
  const PackInfo listed = storage.list_packs().at(0);
  REQUIRE(listed.key == pack.key && listed.objects == 7 && listed.part_sizes == pack.part_sizes &&
          listed.stored_at == kWhen);
  REQUIRE(pages(storage, pack, PackPart::entries, 255, 2) == entries.substr(255 * kPageSize, 2 * kPageSize));
  REQUIRE(pages(storage, pack, PackPart::index, 0, 1) == "index" &&
          pages(storage, pack, PackPart::index, 0, 0).empty());
  REQUIRE(fails_with(ErrorCode::damaged, [&] { pages(storage, pack, PackPart::entries, 300, 2); }));
  storage.write_page(pack.key, PackPart::index, 2, "after a gap");
  REQUIRE(fails_with(ErrorCode::damaged, [&] { pages(storage, pack, PackPart::index, 0, 3); }));

  const PackInfo other = write_pack(storage, "other");
  storage.add_pack(other);
  const Usage usage = storage.usage();
  REQUIRE(usage.packs == 2 && usage.packed_objects == 14 && usage.bytes() == pack.size() + other.size());
  REQUIRE(!storage.is_pack_shared(pack.key));
  storage.remove_pack(pack.key);
  REQUIRE(storage.list_packs().size() == 1 && pages(storage, other, PackPart::entries, 0, 1) == "other");
  REQUIRE(fails_with(ErrorCode::damaged, [&] { pages(storage, pack, PackPart::entries, 0, 1); }));
}

void refs_move_only_from_where_they_are_expected(StorageAdapter& storage) {
  const Bytes name = "refs/tags/a";
  REQUIRE(!swap(storage, name, id_of('1'), id_of('2')) && !swap(storage, name, {}) &&
          !storage.read_ref(name));
  REQUIRE(!swap(storage, name, id_of('1')));
  REQUIRE(swap(storage, name, id_of('2')) == id_of('1') && swap(storage, name, {}, id_of('3')) == id_of('1'));
  REQUIRE(storage.swap_ref({std::string(name), id_of('2'), id_of('p'), 5, kWhen + 1}, id_of('1')) ==
          id_of('1'));
  for (const Ref& ref : {storage.read_ref(name).value_or(Ref{}), storage.lock_ref(name).value_or(Ref{})}) {
    REQUIRE(ref.name == name && ref.id == id_of('2') && ref.peeled == id_of('p'));
    REQUIRE(ref.created_at == 5 && ref.updated_at == kWhen + 1);
  }
  REQUIRE(swap(storage, name, id_of('3'), id_of('2')) == id_of('2') &&
          !storage.read_ref(name).value_or(Ref{}).peeled);
  REQUIRE(swap(storage, name, {}, id_of('3')) == id_of('3') && !storage.read_ref(name));
  REQUIRE(!swap(storage, name, id_of('4')) && storage.read_ref(name));
}

void refs_are_listed_in_byte_order(StorageAdapter& storage) {
  const Names names = {"refs/h/B",    "refs/h/a",    "refs/h/a-",
                       "refs/h/a0/x", "refs/h/\xe9", "refs/h/" + std::string(1017, '\xff'),
                       "refs/h0"};
  for (auto name = names.rbegin(); name != names.rend(); ++name) REQUIRE(!swap(storage, *name, id_of('1')));
  REQUIRE(refs_under(storage, "") == names &&
          refs_under(storage, "refs/h/") == Names(names.begin(), names.end() - 1));
  REQUIRE(refs_under(storage, "refs/h/a") == Names(names.begin() + 1, names.begin() + 4));
  REQUIRE(refs_under(storage, "refs/h/%").empty() && !storage.read_ref("refs/h/b"));
  REQUIRE(!storage.read_ref(pattern(20'000, 3)) && refs_under(storage, pattern(20'000, 3)).empty());
}

void no_ref_is_a_directory_of_another(StorageAdapter& storage) {
  for (const char* name : {"refs/a", "refs/b-", "refs/b/c/d", "refs/ab"})
    REQUIRE(!swap(storage, name, id_of('1')));
  for (const char* name : {"refs/a/b", "refs/a/b/c", "refs/b", "refs/b/c"})
    REQUIRE(fails_with(ErrorCode::exists, [&] { swap(storage, name, id_of('1')); }) &&
            !storage.read_ref(name));
  swap(storage, "refs/a", {}, id_of('1'));
  swap(storage, "refs/b/c/d", {}, id_of('1'));
  REQUIRE(!swap(storage, "refs/a/b", id_of('1')) && !swap(storage, "refs/b", id_of('1')));
}

void the_reflog_reads_newest_first(StorageAdapter& storage) {
  storage.append_reflog({"refs/a", {}, id_of('1'), "1", "Zo\xc3\xab", kWhen, "refs/\xe9"});
  storage.append_reflog({"refs/a", id_of('2'), {}, "3", "", kWhen + 2});
  storage.append_reflog({"refs/a-", {}, id_of('1'), "x", "", kWhen + 1});
  storage.append_reflog({"refs/a", id_of('1'), id_of('2'), "2", "", kWhen + 1});
  REQUIRE(actions(storage, "refs/a") == "321" && actions(storage, "refs/a", INT64_MAX, 1) == "3");
  REQUIRE(actions(storage, "refs/a", kWhen + 1) == "21" && actions(storage, "refs/a", kWhen - 1).empty());
  REQUIRE(actions(storage, "refs/a", INT64_MIN).empty() && actions(storage, "refs/b").empty());
  REQUIRE(actions(storage, "") == "x321" && actions(storage, "", kWhen) == "1");
  storage.read_reflog("refs/a", kWhen, [](const ReflogEntry& entry) {
    REQUIRE(entry.ref == "refs/a" && !entry.old_id && entry.new_id == id_of('1') && entry.at == kWhen);
    REQUIRE(entry.actor == "Zo\xc3\xab" && entry.renamed_from == "refs/\xe9");
    return true;
  });
}

void the_reflog_expires_by_ref_and_time_and_the_tag_log_never(StorageAdapter& storage) {
  for (const Instant step : {1, 3, 2}) {
    for (const char* ref : {"refs/a", "refs/a-"}) {
      const ReflogEntry entry{ref, id_of('1'), {}, std::to_string(step), "Zo\xc3\xab", kWhen + step};
      storage.append_reflog(entry);
      storage.append_tag_log(entry);
    }
  }
  REQUIRE(storage.expire_reflog("refs/a", kWhen) == 0 && storage.expire_reflog("refs/b", INT64_MAX) == 0);
  REQUIRE(storage.expire_reflog("refs/a", kWhen + 2) == 2);
  REQUIRE(actions(storage, "refs/a") == "3" && actions(storage, "refs/a-") == "321");
  REQUIRE(tag_actions(storage, "refs/a") == "321" && tag_actions(storage, "refs/").empty());
  storage.read_tag_log("refs/a", [](const ReflogEntry& entry) {
    REQUIRE(entry.ref == "refs/a" && entry.old_id == id_of('1') && !entry.new_id);
    REQUIRE(entry.actor == "Zo\xc3\xab" && entry.at == kWhen + std::stoi(entry.action));
  });
}

void lineage_is_set_replaced_and_removed(StorageAdapter& storage) {
  storage.set_lineage("refs/t/a", Lineage{"", 1, 0});
  storage.set_lineage("refs/h/b", Lineage{"old", 2, 3});
  storage.set_lineage("refs/h/b", Lineage{"\xe9", UINT32_MAX, 3'000'000'000});
  storage.set_lineage("refs/h/a", Lineage{"main", 4, 5});
  REQUIRE(lineage_under(storage, "refs/h/") ==
          Names{"refs/h/a main 4 5", "refs/h/b \xe9 4294967295 3000000000"});
  storage.set_lineage("refs/h/b", std::nullopt);
  storage.set_lineage("refs/h", std::nullopt);
  REQUIRE(lineage_under(storage, "") == Names{"refs/h/a main 4 5", "refs/t/a  1 0"});
}

void failed_work_is_undone_at_any_depth(StorageAdapter& storage) {
  const PackInfo kept = write_pack(storage, "kept");
  PackInfo undone;
  const auto failing = [&] {
    storage.all_or_nothing([&] { write_blob(storage, id_of('b'), "undone"); });
    storage.delete_loose(std::vector{id_of('a')});
    storage.add_pack(undone = write_pack(storage, "undone"));
    storage.remove_pack(kept.key);
    swap(storage, "refs/a", id_of('2'), id_of('1'));
    swap(storage, "refs/b", id_of('2'));
    storage.append_reflog({"refs/b", {}, id_of('2'), "u", "", kWhen});
    storage.append_tag_log({"refs/b", {}, id_of('2'), "u", "", kWhen});
    storage.set_lineage("refs/b", Lineage{"a", 1, 0});
    storage.list_refs("", [](const Ref&) { fail_invalid("in the middle of a scan"); });
  };
  storage.all_or_nothing([&] {
    write_blob(storage, id_of('a'), "kept");
    storage.add_pack(kept);
    swap(storage, "refs/a", id_of('1'));
    REQUIRE(fails_with(ErrorCode::invalid, [&] { storage.all_or_nothing(failing); }));
  });
  REQUIRE(loose_from(storage, "") == "a" && storage.usage().bytes() == 4 + kept.size());
  REQUIRE(storage.list_packs().size() == 1 && pages(storage, kept, PackPart::entries, 0, 1) == "kept");
  REQUIRE(fails_with(ErrorCode::damaged, [&] { pages(storage, undone, PackPart::entries, 0, 1); }));
  REQUIRE(refs_under(storage, "") == Names{"refs/a"} && actions(storage, "").empty());
  REQUIRE(tag_actions(storage, "refs/b").empty() && lineage_under(storage, "").empty());
  REQUIRE(swap(storage, "refs/a", id_of('3'), id_of('1')) == id_of('1') &&
          !swap(storage, "refs/b", id_of('3')));
}

}  // namespace

std::string check_storage_contract(FunctionRef<void(AdapterUse)> with_adapter) {
  std::string failures;
  // Coming last, the check for absence also shows that repositories do not see each other's writes.
  for (const auto check :
       {times_and_keys_never_repeat, loose_objects_come_back_whole,
        loose_copies_are_listed_in_order_and_deleted_together, the_shallowest_copy_of_a_delta_is_read,
        refs_are_listed_from_a_place, packs_are_readable_early_and_listed_once_added,
        refs_move_only_from_where_they_are_expected, refs_are_listed_in_byte_order,
        no_ref_is_a_directory_of_another, the_reflog_reads_newest_first,
        the_reflog_expires_by_ref_and_time_and_the_tag_log_never, lineage_is_set_replaced_and_removed,
        failed_work_is_undone_at_any_depth, absent_things_are_nothing}) {
    try {
      with_adapter([&](StorageAdapter& storage) { check(storage); });
    } catch (const std::exception& error) {
      failures += concat(error.what(), "\n");
    }
  }
  return failures;
}

}  // namespace branchly::test
