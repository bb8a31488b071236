// The type branchly.role: a role's number here, and its name in every form in which it can leave. A regrole
// leaves as a number in binary form, and in text form once its role is dropped; elsewhere that number may be
// a stranger's.
#include <cstring>

#include "pg/server/postgres.hpp"

extern "C" {
#include <libpq/pqformat.h>
#include <utils/fmgrprotos.h>
}

// Nothing here has a destructor, so PostgreSQL's errors may pass.
namespace branchly::api {
namespace {

// "-" is nobody, and so is a number. An unknown name is an error.
Datum role_named(const char* name) {
  if (name[std::strspn(name, "0123456789")] == '\0') return ObjectIdGetDatum(InvalidOid);
  return DirectFunctionCall1(regrolein, CStringGetDatum(name));
}

const char* name_of_role(Oid role) {
  return GetUserNameFromId(role, true) == nullptr
             ? "-"
             : DatumGetCString(DirectFunctionCall1(regroleout, ObjectIdGetDatum(role)));
}

}  // namespace

extern "C" {
BRANCHLY_PLAIN_FUNCTION(branchly_role_in) { return role_named(PG_GETARG_CSTRING(0)); }

BRANCHLY_PLAIN_FUNCTION(branchly_role_out) { PG_RETURN_CSTRING(pstrdup(name_of_role(PG_GETARG_OID(0)))); }

BRANCHLY_PLAIN_FUNCTION(branchly_role_receive) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  int size = 0;
  return role_named(pq_getmsgtext(message, message->len - message->cursor, &size));
}

BRANCHLY_PLAIN_FUNCTION(branchly_role_send) {
  const char* name = name_of_role(PG_GETARG_OID(0));
  StringInfoData message;
  pq_begintypsend(&message);
  pq_sendtext(&message, name, static_cast<int>(std::strlen(name)));
  PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
}

}  // namespace branchly::api
