// A database for one test.
#pragma once

#include <cstdint>
#include <string>

#include "support/pg/connection.hpp"
#include "support/pg/server.hpp"

namespace branchly::test {

// A fresh database, and a superuser's connection to it. It is dropped with this object.
//
//   Database db;
//   db.exec("SELECT branchly_create_repo('acme/site')");
//   Connection stranger = db.connect(db.create_role("stranger"));
//   EXPECT_EQ(stranger.sqlstate("SELECT branchly_branches('acme/site')"), "42704");
class Database : public Connection {
 public:
  struct Options {
    Server server = Server::shared();
    // Without it the database is empty, ready for a restore.
    bool extension = true;
    std::string encoding = "UTF8";
  };

  Database();
  explicit Database(const Options& options);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  const std::string& name() const { return name_; }
  std::string conninfo(const std::string& role = kSuperuser) const { return server_.conninfo(name_, role); }
  Environment env(const std::string& role = kSuperuser) const { return server_.env(name_, role); }
  Connection connect(const std::string& role = kSuperuser) const { return Connection(conninfo(role)); }

  // Creates a role that can log in, and returns its name: `stem` with a suffix, since all tests share roles.
  std::string create_role(const std::string& stem);

  // Whether the server has another project's extension.
  bool can_install(const std::string& extension) {
    return number("SELECT count(*) FROM pg_available_extensions WHERE name = $1", extension) > 0;
  }

  // Returns once `other`, busy in another thread, waits for a lock. Throws if it never does.
  void wait_until_blocked(const Connection& other) const;

 private:
  Database(const Options& options, const std::string& name);

  Server server_;
  std::string name_;
};

}  // namespace branchly::test
