#include "api/call/stream.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/observe/operation.hpp"
#include "pg/server/call_memory.hpp"

extern "C" {
#include <funcapi.h>
#include <libpq/libpq.h>
#include <tcop/tcopprot.h>
}

namespace branchly::api {
namespace {

struct Stream {
  // Null unless the call is observed. It ends with the stream.
  std::shared_ptr<pg::observe::Operation> operation;
  std::unique_ptr<pg::Session> session;
  std::unique_ptr<ChunkStream> chunks;
  std::string chunk = {};
  // What the call held as it paused.
  int64_t held_memory = 0;
};

// In the call's own memory context, whose end is the one event that an aborted query still has.
struct Holder {
  MemoryContextCallback on_free;
  Stream* stream;
};

void close_stream(Datum holder) {
  delete std::exchange(reinterpret_cast<Holder*>(DatumGetPointer(holder))->stream, nullptr);
}

void abandon_stream(void* holder) {
  const Stream* stream = static_cast<Holder*>(holder)->stream;
  if (stream != nullptr && stream->operation)
    stream->operation->fail("40000", "the query was aborted before the last chunk");
  pg::abandon([&] { close_stream(PointerGetDatum(holder)); });
}

ReturnSetInfo* set_info(FunctionCallInfo info) { return reinterpret_cast<ReturnSetInfo*>(info->resultinfo); }

}  // namespace

bool is_streaming(FunctionCallInfo info) { return info->flinfo->fn_extra != nullptr; }

void begin_stream(FunctionCallInfo info, std::unique_ptr<pg::Session> session,
                  std::unique_ptr<ChunkStream> chunks) {
  auto operation = pg::observe::current != nullptr ? pg::observe::current->shared_from_this() : nullptr;
  std::unique_ptr<Stream> stream(new Stream{std::move(operation), std::move(session), std::move(chunks)});
  Holder* holder = pg::guarded([&] {
    FuncCallContext* call = init_MultiFuncCall(info);
    auto* made = static_cast<Holder*>(MemoryContextAllocZero(call->multi_call_memory_ctx, sizeof(Holder)));
    made->on_free = {abandon_stream, made, nullptr};
    MemoryContextRegisterResetCallback(call->multi_call_memory_ctx, &made->on_free);
    // For a query that stops early. These run last in, first out, so before the context goes.
    RegisterExprContextCallback(set_info(info)->econtext, close_stream, PointerGetDatum(made));
    call->user_fctx = made;
    return made;
  });
  holder->stream = stream.release();
}

Result next_chunk(FunctionCallInfo info) {
  auto* call = static_cast<FuncCallContext*>(info->flinfo->fn_extra);
  auto* holder = static_cast<Holder*>(call->user_fctx);
  std::string& chunk = holder->stream->chunk;
  // A small row would wait in the send buffer, and it may be a sign of life that the client needs now.
  if (!chunk.empty() && chunk.size() < BLCKSZ && whereToSendOutput == DestRemote)
    pg::guarded([] { pq_flush(); });
  holder->stream->session->adapter().check_still_valid();
  chunk.clear();
  while (chunk.empty() && holder->stream->chunks->next(chunk)) check_interrupts();
  if (!chunk.empty()) {
    holder->stream->held_memory = pg::CallMemory::held();
    set_info(info)->isDone = ExprMultipleResult;
    return Cell::raw(chunk);
  }
  close_stream(PointerGetDatum(holder));
  pg::guarded([&] {
    UnregisterExprContextCallback(set_info(info)->econtext, close_stream, PointerGetDatum(holder));
    end_MultiFuncCall(info, call);
  });
  set_info(info)->isDone = ExprEndResult;
  return {};
}

Result resume_stream(FunctionCallInfo info) {
  const auto* call = static_cast<FuncCallContext*>(info->flinfo->fn_extra);
  const Stream& stream = *static_cast<Holder*>(call->user_fctx)->stream;
  pg::CallMemory::resume_with(stream.held_memory);
  // A copy, since the last row closes the stream.
  const auto operation = stream.operation;
  if (!operation) return next_chunk(info);
  Result result;
  pg::observe::Operation::run(operation.get(), {}, [&] { result = next_chunk(info); });
  return result;
}

}  // namespace branchly::api
