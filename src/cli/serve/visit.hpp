// One request as libmicrohttpd presents it: a call for the headers, one for each piece of body, and a last.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "cli/gateway/handler.hpp"
#include "cli/serve/server.hpp"

struct MHD_Connection;

namespace branchly::cli::serve {

int socket_of(MHD_Connection* connection);

class Visit {
 public:
  Visit(Server& server, MHD_Connection* connection, Bytes method, Bytes path);
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;
  ~Visit();

  // These return false if the connection is to be closed at once.
  bool begin();
  bool receive(Bytes bytes);
  bool finish();
  // Logs the outcome.
  void end(bool delivered);

 private:
  bool gone() const;
  bool refuse();
  bool send();
  static ssize_t read_relay(void* visit, uint64_t position, char* to, size_t most);

  Server& server_;
  MHD_Connection* const connection_;
  const int socket_;
  const RequestHead head_;
  const Context context_;
  const Clock::time_point started_ = Clock::now();
  std::unique_ptr<Handler> handler_;
  std::optional<Refusal> refusal_;
  Answer answer_;
  // What is left to send of a relay that has failed.
  std::optional<std::string> last_words_;
  uint64_t received_ = 0;
  uint64_t sent_ = 0;
};

}  // namespace branchly::cli::serve
