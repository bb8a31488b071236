#pragma once

#include <array>
#include <cstdint>

namespace branchly {

enum class SignatureStatus : uint8_t {
  good,
  not_signed,
  bad,
  unknown_key,
  wrong_signer,
  expired,
  revoked,
  unsupported
};

inline const char* status_name(SignatureStatus status) {
  return std::array{"good",         "unsigned", "bad",     "unknown_key",
                    "wrong_signer", "expired",  "revoked", "unsupported"}
      .at(static_cast<size_t>(status));
}

}  // namespace branchly
