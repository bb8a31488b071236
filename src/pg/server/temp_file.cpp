#include "pg/server/temp_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "base/interrupt.hpp"

extern "C" {
#include <commands/tablespace.h>
#include <storage/fd.h>
#include <utils/resowner.h>
#include <utils/wait_event.h>
}

namespace branchly::pg {
namespace {

constexpr size_t kLongestTransfer = 1 << 20;

[[noreturn]] void fail_file(const char* verb) {
  if (errno == 0) errno = EIO;
  ereport(ERROR, errcode_for_file_access(), errmsg("could not %s a temporary file: %m", verb));
  pg_unreachable();
}

}  // namespace

TempFile::TempFile() {
  // It belongs to no savepoint, whose rollback would close it behind our back.
  ResourceOwner owner = CurrentResourceOwner;
  try {
    file_ = guarded([] {
      PrepareTempTablespaces();
      CurrentResourceOwner = TopTransactionResourceOwner;
      return OpenTemporaryFile(false);
    });
  } catch (...) {
    CurrentResourceOwner = owner;
    throw;
  }
  CurrentResourceOwner = owner;
}

// Even while an error is under way, since a savepoint's rollback would not give the room back.
TempFile::~TempFile() {
  release_now([&] { FileClose(file_); });
}

void TempFile::write(uint64_t offset, Bytes bytes) const {
  for (size_t done = 0; done < bytes.size(); done += kLongestTransfer) {
    check_interrupts();
    const Bytes piece = bytes.substr(done, kLongestTransfer);
    guarded([&] {
      const int size = static_cast<int>(piece.size());
      if (FileWrite(file_, const_cast<char*>(piece.data()), size, static_cast<off_t>(offset + done),
                    WAIT_EVENT_BUFFILE_WRITE) != size)
        fail_file("write");
    });
  }
}

void TempFile::read(uint64_t offset, std::span<char> bytes) const {
  for (size_t done = 0; done < bytes.size(); done += kLongestTransfer) {
    guarded([&] {
      const int size = static_cast<int>(std::min(kLongestTransfer, bytes.size() - done));
      if (FileRead(file_, bytes.data() + done, size, static_cast<off_t>(offset + done),
                   WAIT_EVENT_BUFFILE_READ) != size)
        fail_file("read");
    });
  }
}

void* TempFile::map(size_t size) const {
  // This holds the size to temp_file_limit.
  write(size - 1, Bytes("\0", 1));
  return guarded([&] {
    // A page of a sparse file that finds no room would kill the process.
    do {
      CHECK_FOR_INTERRUPTS();
      errno = posix_fallocate(FileGetRawDesc(file_), 0, static_cast<off_t>(size));
    } while (errno == EINTR);
    if (errno != 0) fail_file("extend");
    void* place = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, FileGetRawDesc(file_), 0);
    if (place == MAP_FAILED) fail_file("map");
    return place;
  });
}

}  // namespace branchly::pg
