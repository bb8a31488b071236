// A set-returning call that stays alive between its rows. PostgreSQL asks for them one at a time when the
// function stands in a select list; in FROM, it collects them all first.
#pragma once

#include "api/call/call.hpp"

namespace branchly::api {

bool is_streaming(FunctionCallInfo info);

// Takes over the session, until the last chunk or until the query ends.
void begin_stream(FunctionCallInfo info, std::unique_ptr<pg::Session> session,
                  std::unique_ptr<ChunkStream> chunks);

Result next_chunk(FunctionCallInfo info);

// The same for a later row, as part of the operation that began the stream.
Result resume_stream(FunctionCallInfo info);

}  // namespace branchly::api
