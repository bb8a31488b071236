// Who is calling, kept for a call that makes its rows on demand. Between two rows the session may change its
// role, branchly.tenant or its token. The call must go on as it began, as it would if it had made all rows at
// once.
#pragma once

#include "pg/server/postgres.hpp"
#include "pg/server/settings.hpp"

namespace branchly::pg {

class Caller {
 public:
  // The present one.
  Caller() : settings_{std::string(tenant_setting()), std::string(token_setting())} {}

  // For its lifetime, checks of access judge that caller.
  class Resumed {
   public:
    explicit Resumed(const Caller& caller)
        : outer_settings_(std::exchange(pinned_caller_settings, &caller.settings_)) {
      GetUserIdAndSecContext(&outer_role_, &outer_context_);
      SetUserIdAndSecContext(caller.role_, outer_context_ | SECURITY_LOCAL_USERID_CHANGE);
    }
    Resumed(const Resumed&) = delete;
    Resumed& operator=(const Resumed&) = delete;
    ~Resumed() {
      SetUserIdAndSecContext(outer_role_, outer_context_);
      pinned_caller_settings = outer_settings_;
    }

   private:
    const CallerSettings* outer_settings_;
    Oid outer_role_ = InvalidOid;
    int outer_context_ = 0;
  };

 private:
  Oid role_ = GetUserId();
  CallerSettings settings_;
};

}  // namespace branchly::pg
