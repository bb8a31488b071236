#include "git/signing/openpgp.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "support/keys.hpp"

namespace branchly::test::openpgp_test {

TEST(OpenPgp, WritesNothingToTheServersLog) {
  const Gpg gpg;
  const std::string exported = gpg.exported(gpg.new_key("ed25519"));
  const std::string signature = gpg({"--detach-sign"}, "signed");
  testing::internal::CaptureStderr();
  const OpenPgpKey key(exported);
  EXPECT_EQ(openpgp_issuer(signature), key.key_ids().front());
  EXPECT_EQ(key.check("signed", signature), SignatureStatus::good);
  EXPECT_EQ(key.check("forged", signature), SignatureStatus::bad);
  EXPECT_THROW(OpenPgpKey("-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nAAAA\n-----END PGP PUBLIC KEY BLOCK-----"),
               Error);
  fputs("ours", stderr);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "ours");
}

}  // namespace branchly::test::openpgp_test
