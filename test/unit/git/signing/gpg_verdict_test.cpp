// Handmade OpenPGP keys and signatures, against what git and gpg make of them.
#include <gtest/gtest.h>

#include <ctime>
#include <random>

#include "git/signing/signed_object.hpp"
#include "git/signing/verifier.hpp"
#include "support/handmade_openpgp.hpp"
#include "support/keys.hpp"

namespace branchly::test::gpg_verdict_test {

using pgp::number;
using pgp::packet;
using pgp::subpacket;

constexpr uint64_t kDay = 86400;
// The keys are made on 1 January 2011, when MD5 was still in use.
constexpr uint64_t kStart = 1'293'840'000;
constexpr uint64_t kSignedAt = kStart + 100 * kDay;

const std::string signs = subpacket(27, "\3");
const std::string only_certifies = subpacket(27, "\1");
const std::string is_primary_id = subpacket(25, "\1");
const std::string key_has_ended = subpacket(9, number<4>(200 * kDay));
const std::string key_ends_later = subpacket(9, number<4>(30'000 * kDay));
const std::string lasts_a_day = subpacket(3, number<4>(kDay));

uint64_t day(uint64_t count) { return kStart + count * kDay; }
uint64_t in_two_minutes() { return static_cast<uint64_t>(std::time(nullptr)) + 120; }

struct GpgVerdict : testing::Test {
  std::string user_id(const std::string& name, const std::vector<pgp::Signing>& signatures) const {
    std::string packets = packet(13, name);
    for (const pgp::Signing& how : signatures)
      packets +=
          packet(2, primary.sign(concat(primary.covered(), "\xb4", number<4>(name.size()), name), how));
    return packets;
  }
  std::string on_key(const pgp::Signing& how) const {
    return packet(2, primary.sign(primary.covered(), how));
  }
  std::string back_signature(const pgp::Signing& how = {0x19, kStart}) const {
    return subpacket(32, subkey.sign(primary.covered() + subkey.covered(), how));
  }
  std::string on_subkey(const pgp::Signing& how) const {
    return packet(2, primary.sign(primary.covered() + subkey.covered(), how));
  }
  std::string key_with(const std::string& packets) const { return packet(6, primary.body()) + packets; }
  std::string plain_key() const { return key_with(user_id("A", {{0x13, kStart, signs}})); }
  std::string subkey_with(const std::string& signatures) const {
    return plain_key() + packet(14, subkey.body()) + signatures;
  }
  std::string signature(const pgp::Key& by, const pgp::Signing& how = {0, kSignedAt}) const {
    return pgp::armored("SIGNATURE", packet(2, by.sign(payload, how)));
  }

  // Our status, and whether git accepts the commit. Each export is a signer of its own.
  std::pair<std::string, bool> verdicts(const std::vector<std::string>& exports, const std::string& armored) {
    const TempDir home;
    home.write("gpg.conf", "no-autostart\ntrust-model always\n");
    std::vector<Signer> signers;
    for (const std::string& packets : exports) {
      const std::string text = pgp::armored("PUBLIC KEY BLOCK", packets);
      run({"gpg", "--homedir", home.path(), "--batch", "--import"}, {text});
      signers.push_back({kAuthorEmail, PublicKey::parse(text)});
    }
    const std::string commit = with_signature(ObjectType::commit, payload, armored, git.format());
    git.set_env("GNUPGHOME", home.path());
    const RunResult theirs =
        git.try_git({"verify-commit", git.git({"hash-object", "-w", "--stdin", "-t", "commit"}, commit)});
    gpg_said = theirs.err;
    Verifier verifier(git.format(), [&](Bytes handle) {
      std::vector<Signer> found = signers;
      std::erase_if(found, [&](const Signer& each) { return each.key.handles.find(handle) == Bytes::npos; });
      return found;
    });
    return {status_name(verifier.verify({ObjectType::commit, SharedBytes(commit)}).status), theirs.ok()};
  }

  // Our status, which must be good just when git accepts the commit.
  std::string status(const std::vector<std::string>& exports, const std::string& armored) {
    const auto [ours, is_accepted] = verdicts(exports, armored);
    return (ours == "good") == is_accepted ? ours : concat(ours, ", but ", gpg_said);
  }
  std::string by_primary(const std::string& packets) {
    return status({key_with(packets)}, signature(primary));
  }
  std::string by_subkey(const std::string& signatures) {
    return status({subkey_with(signatures)}, signature(subkey));
  }

  GitRepo git;
  const pgp::Key primary{kStart};
  const pgp::Key subkey{kStart};
  std::string payload = concat("tree ", git.git({"mktree"}), "\nauthor ", kAuthor,
                               " 1700000000 +0000\ncommitter ", kAuthor, " 1700000000 +0000\n\nSigned\n");
  std::string gpg_said;
};

TEST_F(GpgVerdict, TheNewestBindingDecidesForASubkey) {
  const std::string back = back_signature();
  const std::string first = on_subkey({0x18, day(1), signs, back});
  const std::string ended = on_subkey({0x18, day(2), signs + key_has_ended, back});
  EXPECT_EQ(by_subkey(first), "good");
  EXPECT_EQ(by_subkey(first + ended), "expired");
  EXPECT_EQ(by_subkey(ended + first), "expired");
  EXPECT_EQ(by_subkey(ended + on_subkey({0x18, day(3), signs, back})), "good");
  EXPECT_EQ(by_subkey(first + on_subkey({0x18, day(2), subpacket(27, "\x0c")})), "bad");
  EXPECT_EQ(by_subkey(first + on_subkey({0x18, day(2), signs + lasts_a_day, back})), "expired");
  EXPECT_EQ(by_subkey(on_subkey({0x28, day(1)}) + on_subkey({0x18, day(2), signs, back})), "revoked");
  EXPECT_EQ(by_subkey(first + on_key({0x20, day(2)})), "revoked");
  EXPECT_EQ(by_subkey(""), "unknown_key");
}

TEST_F(GpgVerdict, ASubkeyMustSignBack) {
  const std::string by_stranger =
      subpacket(32, pgp::Key(kStart).sign(primary.covered() + subkey.covered(), {0x19, kStart}));
  EXPECT_EQ(by_subkey(on_subkey({0x18, day(1), signs + back_signature()})), "good");
  for (const std::string& back :
       {std::string(), by_stranger, back_signature({0x19, kStart, "", "", "MD5"})}) {
    EXPECT_EQ(by_subkey(on_subkey({0x18, day(1), signs, back})), "unknown_key");
    EXPECT_EQ(by_subkey(on_subkey({0x18, day(1), "", back})), "bad");
    EXPECT_EQ(by_subkey(on_subkey({0x18, day(1), signs, back_signature()}) +
                        on_subkey({0x18, day(2), signs, back})),
              "unknown_key");
  }
}

TEST_F(GpgVerdict, TheSelfSignaturesInForceDecideForAPrimaryKey) {
  const pgp::Signing first{0x13, day(1), signs};
  const pgp::Signing ended{0x13, day(2), signs + key_has_ended};
  EXPECT_EQ(by_primary(user_id("A", {ended, first})), "expired");
  EXPECT_EQ(by_primary(user_id("A", {ended, {0x13, day(3), signs}})), "good");
  EXPECT_EQ(by_primary(user_id("A", {ended}) + user_id("B", {{0x13, day(3), signs + is_primary_id}})),
            "expired");
  EXPECT_EQ(by_primary(user_id("A", {ended, {0x30, day(3)}}) + user_id("B", {first})), "good");
  EXPECT_EQ(by_primary(on_key({0x1f, day(1), key_ends_later}) + user_id("A", {ended})), "good");
  EXPECT_EQ(by_primary(on_key({0x1f, day(3), signs}) + user_id("A", {ended})), "expired");
  EXPECT_EQ(by_primary(user_id("A", {first, {0x13, day(2), only_certifies}})), "bad");
  EXPECT_EQ(by_primary(user_id("A", {{0x13, day(1), only_certifies, signs}})), "bad");
  EXPECT_EQ(by_primary(user_id("A", {{0x13, day(1)}})), "good");
  EXPECT_EQ(by_primary(on_key({0x1f, day(1), signs}) + packet(13, "A")), "unknown_key");
  EXPECT_EQ(status({key_with(user_id("A", {ended}))}, signature(primary, {0, day(300)})), "expired");
}

TEST_F(GpgVerdict, CopiesOfAKeyAreReadTogether) {
  const std::string older = subkey_with(on_subkey({0x18, day(1), signs, back_signature()}));
  const std::string ended = subkey_with(on_subkey({0x18, day(2), signs + key_has_ended, back_signature()}));
  EXPECT_EQ(status({older, ended}, signature(subkey)), "expired");
  EXPECT_EQ(status({ended, older}, signature(subkey)), "expired");
  EXPECT_EQ(status({older, key_with(on_key({0x20, day(2)}) + user_id("A", {{0x13, kStart, signs}}))},
                   signature(subkey)),
            "revoked");
}

TEST_F(GpgVerdict, AHashMustBeOneThatGpgAccepts) {
  for (const auto& [hash, is_good] :
       {std::pair{"MD5", false}, {"SHA1", true}, {"SHA224", true}, {"SHA512", true}, {"SHA3-256", false}}) {
    SCOPED_TRACE(hash);
    EXPECT_EQ(status({plain_key()}, signature(primary, {0, kSignedAt, "", "", hash})),
              is_good ? "good" : "bad");
    EXPECT_EQ(by_primary(user_id("A", {{0x13, kStart, signs, "", hash}})), is_good ? "good" : "unknown_key");
    EXPECT_EQ(by_subkey(on_subkey({0x18, kStart, signs, back_signature(), hash})),
              is_good ? "good" : "unknown_key");
  }
  const pgp::Key curve(kStart, true);
  const std::string key = concat(
      packet(6, curve.body()), packet(13, "A"),
      packet(2, curve.sign(concat(curve.covered(), "\xb4", number<4>(1), "A"), {0x13, kStart, signs})));
  for (const auto& [hash, expected] :
       {std::pair{"SHA1", "bad"}, {"SHA224", "bad"}, {"SHA256", "good"}, {"SHA512", "good"}})
    EXPECT_EQ(status({key}, signature(curve, {0, kSignedAt, "", "", hash})), expected) << hash;
}

TEST_F(GpgVerdict, ASignatureMayBeAheadOfTheClockButAKeyMayNot) {
  const uint64_t ahead = in_two_minutes();
  EXPECT_EQ(status({plain_key()}, signature(primary, {0, ahead})), "good");
  EXPECT_EQ(status({plain_key()}, signature(primary, {0, ahead + 999 * kDay, lasts_a_day})), "good");
  EXPECT_EQ(status({plain_key()}, signature(primary, {0, kStart - 1})), "bad");
  EXPECT_EQ(by_primary(user_id("A", {{0x13, ahead, signs}})), "good");
  EXPECT_EQ(by_primary(user_id("A", {{0x13, kStart, signs}, {0x13, ahead, signs + key_has_ended}})),
            "expired");
  EXPECT_EQ(by_primary(on_key({0x20, ahead}) + user_id("A", {{0x13, kStart, signs}})), "revoked");
  EXPECT_EQ(by_subkey(on_subkey({0x18, ahead, signs, back_signature({0x19, ahead + 1})})), "good");

  const pgp::Key early(ahead);
  const std::string key =
      concat(packet(6, early.body()), packet(13, "A"),
             packet(2, early.sign(concat(early.covered(), "\xb4", number<4>(1), "A"), {0x13, ahead, signs})));
  EXPECT_EQ(status({key}, signature(early, {0, ahead})), "expired");
}

TEST_F(GpgVerdict, ABlockHoldsOneSignatureOfADocumentInSoundArmor) {
  const std::string one = packet(2, primary.sign(payload, {0, kSignedAt}));
  const std::string block = pgp::armored("SIGNATURE", one);
  const auto with = [&](const std::string& from, const std::string& to) {
    return std::string(block).replace(block.find(from), from.size(), to);
  };
  const std::string checksum = block.substr(block.rfind("\n="), 6);
  const std::string critical_notation =
      subpacket(0x80 | 20, concat(number<4>(0x80000000), number<2>(3), number<2>(1), "a@bc"));
  EXPECT_EQ(status({plain_key()}, with("\n\n", "\nComment: any\n\n")), "good");
  for (const std::string& odd :
       {pgp::armored("SIGNATURE", one + one),
        pgp::armored("SIGNATURE", one + packet(2, subkey.sign(payload, {0, kSignedAt}))), block + block,
        with(checksum, "\n=AAAA"), with("\n\n", "\nComment:any\n\n"), signature(primary, {0x02, kSignedAt}),
        signature(primary, {0x13, kSignedAt}), signature(primary, {0, kSignedAt, subpacket(0x80 | 99, "?")}),
        signature(primary, {0, kSignedAt, critical_notation})})
    EXPECT_EQ(status({plain_key()}, odd), "bad") << odd;
}

TEST_F(GpgVerdict, ASignatureOfTextDoesNotCoverOtherLineEnds) {
  std::string canonical;
  for (const std::string& line : split(payload)) canonical += line + "\r\n";
  const std::string of_text = pgp::armored("SIGNATURE", packet(2, primary.sign(canonical, {1, kSignedAt})));
  EXPECT_EQ(status({plain_key()}, of_text), "good");
  payload.insert(payload.size() - 1, "\r");
  EXPECT_EQ(verdicts({plain_key()}, of_text), std::pair(std::string("bad"), true));
}

TEST_F(GpgVerdict, NoDamageToAKeyOrASignatureMakesAnotherPayloadGood) {
  const std::string packets = subkey_with(on_subkey({0x18, day(1), signs, back_signature()}));
  const std::string sound = packet(2, subkey.sign(payload, {0, kSignedAt}));
  std::mt19937 random(1);
  int still_good = 0;
  for (int round = 0; round < 600; ++round) {
    std::array parts = {packets, sound};
    std::string& part = parts[round % 2];
    const size_t place = random() % part.size();
    part[place] = static_cast<char>(random());
    if (round % 5 == 0) part.resize(place);
    const auto parsed = parse_openpgp_signature(parts[1]);
    if (!parsed) continue;
    const std::string text = pgp::armored("PUBLIC KEY BLOCK", parts[0]);
    OpenPgpKey key(std::vector<Bytes>{text});
    still_good += key.check(payload, *parsed, kSignedAt) == SignatureStatus::good ? 1 : 0;
    EXPECT_NE(key.check(payload + "x", *parsed, kSignedAt), SignatureStatus::good) << round;
  }
  EXPECT_LT(still_good, 30);
}

// BRANCHLY_GPG_KEYS sets the number of keys.
TEST_F(GpgVerdict, RandomKeysGetGpgsVerdict) {
  const char* setting = std::getenv("BRANCHLY_GPG_KEYS");
  const int keys = setting != nullptr ? std::stoi(setting) : 40;
  int good = 0;
  for (int seed = 1; seed <= keys; ++seed) {
    std::mt19937 random(seed);
    const auto one_of = [&](const std::vector<std::string>& choices) {
      return choices[random() % choices.size()];
    };
    uint64_t serial = 0;
    const auto any = [&](uint8_t type) {
      pgp::Signing how{type, day(random() % 50) + ++serial};
      how.hashed = one_of({signs, signs, signs, signs, only_certifies, type == 0x18 ? signs : ""});
      how.hashed += one_of({"", "", key_ends_later, key_has_ended});
      how.hashed += one_of({"", "", "", is_primary_id, lasts_a_day});
      return how;
    };
    // The first user id stays in force, since we trust no key without one.
    std::string packets = random() % 3 == 0 ? on_key(any(0x1f)) : "";
    packets +=
        user_id("A", {{0x13, day(25), one_of({signs, "", concat(signs, key_ends_later, is_primary_id)})}});
    for (const char* name : {"B", "C"})
      packets += user_id(name, {any(0x13), any(random() % 4 == 0 ? 0x30 : 0x10)});
    packets += packet(14, subkey.body());
    for (uint64_t left = 1 + random() % 3; left > 0; --left) {
      pgp::Signing binding = any(0x18);
      binding.unhashed = random() % 6 == 0 ? "" : back_signature();
      packets += on_subkey(binding);
    }
    const auto [ours, is_accepted] =
        verdicts({key_with(packets)}, signature(seed % 2 == 0 ? primary : subkey));
    EXPECT_EQ(ours == "good", is_accepted) << "seed " << seed << ": " << ours << ", but " << gpg_said;
    good += is_accepted ? 1 : 0;
  }
  EXPECT_GT(good, keys / 8);
  EXPECT_LT(good, keys - keys / 8);
}

}  // namespace branchly::test::gpg_verdict_test
