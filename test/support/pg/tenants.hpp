// A database in which acme/site has something of everything, and the roles that surround it.
#pragma once

#include <gmock/gmock.h>

#include "base/bytes.hpp"
#include "support/pg/database.hpp"

namespace branchly::test {

inline constexpr const char* kSecretText = "{\"password\": \"hunter2\"}\n";

struct Tenants : testing::Test {
  Tenants() {
    db.exec(R"(SET branchly.auto_gc = off;
      SELECT branchly_create_repo(repo) FROM unnest('{acme/site,acme/other,acme2/site}'::text[]) AS repo;
      SELECT branchly_commit(repo, 'Many', jsonb_object_agg('many/' || n, repo || n))
        FROM generate_series(1, 150) n, unnest('{acme/site,acme2/site}'::text[]) AS repo GROUP BY repo;
      SELECT branchly_gc('acme/site'), branchly_gc('acme2/site');
      SELECT branchly_branch('acme/site', 'draft'), branchly_tag('acme/site', 'v1', message => 'Release');
      SELECT branchly_set_quota(scope, 1000000000) FROM unnest('{acme,acme/site,acme2}'::text[]) AS scope)");
    db.exec("SELECT branchly_commit('acme/site', 'Loose', jsonb_build_object('secret.json', $1::text))",
            kSecretText);
    db.exec(
        "SELECT branchly_grant($1, 'acme', 'admin'), branchly_grant($2, 'acme', 'read', 'site'),"
        " branchly_grant($3, 'acme2', 'admin'), branchly_grant($4, '*', 'write'), "
        "branchly_add_administrator($5)",
        owner, reader, neighbour, pool, administrator);
  }

  std::string token(const std::string& scope, const std::string& permission,
                    const std::string& maker = kSuperuser) const {
    return db.connect(maker).value("SELECT branchly_create_token($1, $2)", scope, permission);
  }

  Database db;
  const std::string owner = db.create_role("owner");
  const std::string reader = db.create_role("reader");
  const std::string neighbour = db.create_role("neighbour");
  const std::string nobody = db.create_role("nobody");
  const std::string pool = db.create_role("pool");
  const std::string administrator = db.create_role("administrator");
};

}  // namespace branchly::test
