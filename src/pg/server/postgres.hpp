// PostgreSQL's basic headers, and all that differs between its versions. Include it after library headers:
// PostgreSQL redefines some of the C library's names.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

// The library hides its symbols; version 15 leaves this marker empty.
#include <pg_config.h>
#if PG_VERSION_NUM < 160000
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

extern "C" {
#include <postgres.h>

#include <access/transam.h>
#include <fmgr.h>
#include <miscadmin.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif
}

#if PG_VERSION_NUM < 150000
#error "Branchly needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 180000
#define BRANCHLY_INDEX_BEGINSCAN(table, index, snapshot, keys) \
  index_beginscan(table, index, snapshot, nullptr, keys, 0)
#define BRANCHLY_EXECUTOR_RUN(query) ExecutorRun(query, ForwardScanDirection, 0)
#define BRANCHLY_BASE64_BUFFER(bytes) reinterpret_cast<uint8*>(bytes)
#else
#define BRANCHLY_EXECUTOR_RUN(query) ExecutorRun(query, ForwardScanDirection, 0, true)
#define BRANCHLY_BASE64_BUFFER(bytes) (bytes)
#define BRANCHLY_INDEX_BEGINSCAN(table, index, snapshot, keys) \
  index_beginscan(table, index, snapshot, keys, 0)
#endif

#if PG_VERSION_NUM >= 160000
#define BRANCHLY_GUC_MALLOC(size) guc_malloc(LOG, size)
#else
#define BRANCHLY_GUC_MALLOC(size) malloc(size)
#endif

// Defines a function for PostgreSQL to call. Use it inside extern "C".
#define BRANCHLY_PLAIN_FUNCTION(name)       \
  PGDLLEXPORT Datum name(PG_FUNCTION_ARGS); \
  PG_FUNCTION_INFO_V1(name);                \
  Datum name([[maybe_unused]] PG_FUNCTION_ARGS)
