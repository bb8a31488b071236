#include "base/remote_url.hpp"

#include <gtest/gtest.h>

namespace branchly::test::remote_url_test {

std::string parts(Bytes text) {
  try {
    const RemoteUrl url = RemoteUrl::parse(text);
    return concat(url.user, "|", url.password, "|", url.endpoint(), "|",
                  url.scheme == RemoteUrl::Scheme::ssh ? url.path : url.web_address());
  } catch (const Error&) {
    return "refused";
  }
}

TEST(RemoteUrls, AreReadAsPeoplePasteThem) {
  EXPECT_EQ(parts(" HTTPS://GitHub.com:443/acme/site.git/\n"),
            "||github.com|https://github.com/acme/site.git");
  EXPECT_EQ(parts("http://host/My Project/caf\xc3\xa9%20x"),
            "||host:80|http://host/My%20Project/caf%c3%a9%20x");
  EXPECT_EQ(parts("https://a%40b:p@ss%2f@[::1]:8443"), "a@b|p@ss/|[::1]:8443|https://[::1]:8443");
  EXPECT_EQ(parts("git@github.com:acme/site.git"), "git||github.com|acme/site.git");
  EXPECT_EQ(parts("alias:/srv/a@b"), "||alias|/srv/a@b");
  EXPECT_EQ(parts("ssh://git@host:2222/~ann/a%20b"), "git||host:2222|~ann/a b");
}

TEST(RemoteUrls, CannotSeemToNameOneHostAndReachAnother) {
  EXPECT_EQ(parts("https://allowed\\@other/x"), "allowed\\||other|https://other/x");
  for (const char* text : {"https://allowed#@other/", "https://allowed%2f.other/", "https://allowed\\.other/",
                           "https:///other", "https://a:1:2/", "https://a:0/", "https://a:65536/",
                           "https://[::1/", "https://[::1]x/", "https://../", "https://a\nb/", "ssh://a/%0ab",
                           "ssh://-a@b/c", "-oProxyCommand=a:b", "a b@c:d", "ssh://host"})
    EXPECT_EQ(parts(text), "refused") << text;
}

}  // namespace branchly::test::remote_url_test
