// The Git LFS server of a repository on a Git host.
#pragma once

#include "cli/host/payload.hpp"
#include "cli/host/transport.hpp"
#include "cli/host/web_client.hpp"
#include "cli/wire/lfs.hpp"

namespace branchly::cli::host {

// Every address that the host gives must pass `access`, and the login goes only to the repository's own host.
class LfsHost {
 public:
  // Borrows the first two, and makes no connection yet.
  LfsHost(Transport& transport, Access& access, Patience patience)
      : transport_(transport), access_(access), patience_(patience), web_(patience.for_silence) {}

  // Gives `take` the content of each that the host has, which is of the right size but not yet checked.
  // Returns how many the host lacks.
  size_t download(std::span<const LfsPointer> objects,
                  FunctionRef<void(const LfsPointer&, ByteSource&)> take);
  // `load` gives the content of each that the host lacks.
  void upload(std::span<const LfsPointer> objects, FunctionRef<void(const LfsPointer&, Payload&)> load);

 private:
  // False if the host has no LFS server there.
  bool for_each_plan(const char* operation, std::span<const LfsPointer> objects,
                     FunctionRef<void(const LfsPointer&, const wire::LfsPlan&)> act);
  WebAnswer ask(wire::LfsLink link, const char* method, ByteSource* body, Bytes media_type);
  WebAnswer ask_once(const wire::LfsLink& link, const char* method, ByteSource* body, Bytes media_type);
  void require_success(const WebAnswer& answer);
  std::string read_short_answer();
  Bytes read() BRANCHLY_BORROWED;

  Transport& transport_;
  Access& access_;
  Patience patience_;
  WebClient web_;
  LfsServer server_;
};

}  // namespace branchly::cli::host
