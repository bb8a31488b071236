// Mistakes that `make lint-lifetimes` must find. It fails if a marked line gets no warning. Nothing builds
// this file.
#include "git/object/commit.hpp"
#include "git/object/path.hpp"
#include "pg/server/cell.hpp"

namespace branchly::test::dangling {

std::string text();
SharedBytes content();
ObjectId some_id();
void use(Bytes bytes);

pg::Cell cell_of_a_local_key() {
  const StorageKey key{};
  return pg::Cell::key(key);  // expected-warning 1+ {{}}
}

pg::Cell cell_of_a_local_text() {
  const std::string local = text();
  return pg::Cell::prose(local);  // expected-warning 1+ {{}}
}

void views_of_temporaries() {
  const pg::Cell id = pg::Cell::id(some_id());                                     // expected-warning 1+ {{}}
  const pg::Cell name = pg::Cell::name(text());                                    // expected-warning 1+ {{}}
  const Bytes bytes = content().view();                                            // expected-warning 1+ {{}}
  const Bytes path = RepoPath::parse("a").bytes();                                 // expected-warning 1+ {{}}
  const CommitView commit = parse_commit(content().view(), ObjectFormat::sha256);  // expected-warning 1+ {{}}
}

void view_of_an_inner_scope(bool wanted) {
  Bytes view;
  if (wanted) {
    const SharedBytes inner = content();
    view = inner.view();  // expected-warning 1+ {{}}
  }
  use(view);
}

}  // namespace branchly::test::dangling
