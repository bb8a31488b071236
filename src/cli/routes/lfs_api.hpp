// The requests of Git LFS that are answered in JSON.
#pragma once

#include "base/json_writer.hpp"
#include "base/lfs_pointer.hpp"
#include "cli/gateway/handler.hpp"
#include "cli/wire/json.hpp"

namespace branchly::cli::serve {

inline Answer lfs_answer(JsonWriter& json, Status status = Status::ok) {
  return {.content_type = kLfsMediaType, .content = json.take(), .status = status};
}

Answer answer_batch(const Context& context, const wire::Json& body);
Answer answer_verify(const Context& context, const wire::Json& body);

Answer list_locks(const Context& context);
Answer create_lock(const Context& context, const wire::Json& body);
Answer verify_locks(const Context& context, const wire::Json& body);
Answer remove_lock(const Context& context, const wire::Json& body);

}  // namespace branchly::cli::serve
