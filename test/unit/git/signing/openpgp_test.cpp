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
  OpenPgpKey key(std::vector<Bytes>{exported});
  const PgpSignature parsed = parse_openpgp_signature(signature).value_or(PgpSignature());
  EXPECT_EQ(parsed.issuer, OpenPgpNames::of_key(exported).key_ids.front());
  EXPECT_EQ(key.check("signed", parsed, parsed.created), SignatureStatus::good);
  EXPECT_EQ(key.check("forged", parsed, parsed.created), SignatureStatus::bad);
  EXPECT_THROW(OpenPgpNames::of_key(
                   "-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nAAAA\n-----END PGP PUBLIC KEY BLOCK-----"),
               Error);
  fputs("ours", stderr);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "ours");
}

}  // namespace branchly::test::openpgp_test
